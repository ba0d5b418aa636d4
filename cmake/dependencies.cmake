# symnmf_require(PACKAGE WHERE ARGUMENTS...) finds a package, or says where to get it.
macro(symnmf_require package where)
  find_package(${package} ${ARGN} QUIET)
  if(NOT ${package}_FOUND)
    message(FATAL_ERROR "symnmf needs ${package}, which was not found. Install ${where}.")
  endif()
endmacro()

symnmf_require(OpenMP "a compiler that has it; for clang, Debian's libomp-dev" COMPONENTS CXX)
symnmf_require(Eigen3 "Debian's libeigen3-dev, or conda's eigen" 3.4 NO_MODULE)
symnmf_require(hwy "Debian's libhwy-dev, or conda's libhwy" 1.0)
symnmf_require(fmt "Debian's libfmt-dev, or conda's fmt" 8)

if(SYMNMF_USE_MPI)
  include(${CMAKE_CURRENT_LIST_DIR}/mpi.cmake)
endif()

if(SYMNMF_BUILD_PROGRAM)
  # A serial HDF5 serves any MPI, since no call of it is parallel. Debian's parallel one is Open MPI's.
  if(SYMNMF_USE_MPI AND SYMNMF_HAS_OPEN_MPI AND NOT DEFINED HDF5_PREFER_PARALLEL)
    set(HDF5_PREFER_PARALLEL ON)
  endif()
  symnmf_require(HDF5 "Debian's libhdf5-dev" 1.10.7 COMPONENTS C)
  if(HDF5_IS_PARALLEL AND NOT SYMNMF_USE_MPI)
    message(FATAL_ERROR "Without MPI, symnmf needs a serial HDF5. Install Debian's libhdf5-dev.")
  elseif(HDF5_IS_PARALLEL AND EXISTS "${HDF5_C_LIBRARY_hdf5}")
    symnmf_suits_mpi(${HDF5_C_LIBRARY_hdf5} suits_mpi)
    if(NOT suits_mpi)
      message(FATAL_ERROR "${HDF5_C_LIBRARY_hdf5} was built for another MPI than ${MPI_CXX_COMPILER}. "
        "Install a serial HDF5, such as Debian's libhdf5-dev, and configure in an empty folder.")
    endif()
  endif()
  symnmf_require(Boost "Debian's libboost-program-options-dev" 1.71 COMPONENTS program_options)
  symnmf_require(nlohmann_json "Debian's nlohmann-json3-dev" 3.9)
  symnmf_require(ZLIB "Debian's zlib1g-dev")
  symnmf_require(EXPAT "Debian's libexpat1-dev")
  symnmf_require(FastFloat "Debian's libfast-float-dev")
  # libzip's own CMake package fails unless its command-line tools are installed too.
  symnmf_require(PkgConfig "Debian's pkg-config")
  pkg_check_modules(libzip REQUIRED IMPORTED_TARGET libzip)
  pkg_check_modules(liblzf REQUIRED IMPORTED_TARGET liblzf)
endif()

if(SYMNMF_BUILD_PROGRAM AND SYMNMF_USE_MPI AND SYMNMF_USE_PTSCOTCH)
  include(${CMAKE_CURRENT_LIST_DIR}/ptscotch.cmake)
endif()

if(SYMNMF_BUILD_PYTHON)
  symnmf_require(Python "Debian's python3-dev" 3.10 COMPONENTS Interpreter Development.Module)
  execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
    OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  symnmf_require(nanobind "it with pip" CONFIG)
endif()
