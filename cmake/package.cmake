set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The symnmf project" CACHE STRING "The package's maintainer")
set(CPACK_PACKAGE_DESCRIPTION "An MPI program and C++ library that factorizes a dense or sparse
similarity matrix M as X times its transpose, with X nonnegative, and
clusters graphs and samples by it.")
set(CPACK_STRIP_FILES ON)

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# mpirun, and what Open MPI needs even for one process.
set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
# For building against symnmf::symnmf, and then symnmf::io.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libeigen3-dev, libfmt-dev, libhwy-dev, libopenmpi-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
  "libexpat1-dev, libhdf5-openmpi-dev, liblzf-dev, libptscotch-dev, libzip-dev, pkg-config, zlib1g-dev")

include(CPack)
