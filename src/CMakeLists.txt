# Links run one way: each layer names only layers above it in this list.
symnmf_add_layer(text fmt::fmt)
symnmf_add_layer(comm symnmf_text)
symnmf_add_layer(host symnmf_comm OpenMP::OpenMP_CXX)
symnmf_add_layer(kernels hwy::hwy OpenMP::OpenMP_CXX)
symnmf_add_layer(matrix symnmf_host symnmf_kernels symnmf_eigen)
symnmf_add_layer(decompositions symnmf_eigen)
# Nearly all of it is Eigen, which brings its own SIMD loops and is slow to compile.
target_compile_options(symnmf_decompositions PRIVATE $<$<CONFIG:Release>:-O2>)
symnmf_spare_from_sanitizers(symnmf_decompositions)
symnmf_add_layer(clustering symnmf_matrix)
symnmf_add_layer(solver symnmf_clustering symnmf_decompositions)
symnmf_add_layer(similarity symnmf_matrix)
symnmf_add_layer(generators symnmf_similarity)
symnmf_add_layer(job symnmf_solver symnmf_generators)
if(SYMNMF_USE_MPI)
  symnmf_add_layer(mpi symnmf_host MPI::MPI_CXX)
endif()
symnmf_add_public_library(serial job)
symnmf_add_public_library(symnmf job)

if(SYMNMF_BUILD_PROGRAM)
  symnmf_add_layer(io symnmf_matrix HDF5::HDF5 ZLIB::ZLIB PkgConfig::libzip PkgConfig::liblzf
    $<TARGET_NAME_IF_EXISTS:MPI::MPI_CXX> $<BUILD_INTERFACE:FastFloat::fast_float>)
  target_compile_definitions(symnmf_io PRIVATE SYMNMF_VERSION="${PROJECT_VERSION}")
  symnmf_add_layer(ordering symnmf_matrix $<TARGET_NAME_IF_EXISTS:symnmf_mpi>)
  target_link_libraries(symnmf_ordering PRIVATE $<TARGET_NAME_IF_EXISTS:symnmf_ptscotch>)
  symnmf_add_layer(files symnmf_job symnmf_io symnmf_ordering)
  symnmf_add_public_library(io files)

  symnmf_add_layer(cli symnmf::io fmt::fmt Boost::program_options nlohmann_json::nlohmann_json)
  target_compile_definitions(symnmf_cli PRIVATE SYMNMF_VERSION="${PROJECT_VERSION}")
  # No loop of these layers is hot, and they compile in half the time at this level.
  target_compile_options(symnmf_cli PRIVATE $<$<CONFIG:Release>:-O1>)
  target_compile_options(symnmf_files PRIVATE $<$<CONFIG:Release>:-O1>)

  add_executable(symnmf_program cli/main.cpp)
  symnmf_configure_target(symnmf_program)
  target_include_directories(symnmf_program PRIVATE cli)
  target_compile_options(symnmf_program PRIVATE $<$<CONFIG:Release>:-O1>)
  target_link_libraries(symnmf_program PRIVATE symnmf_cli)
  set_target_properties(symnmf_program PROPERTIES
    OUTPUT_NAME symnmf RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()

if(SYMNMF_BUILD_PYTHON)
  add_subdirectory(python)
endif()
