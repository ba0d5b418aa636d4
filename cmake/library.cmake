# symnmf_add_public_library(NAME LAYER) makes symnmf::NAME, which gives its users the public headers
# and the code of LAYER, but none of the flags of LAYER's own dependencies. All but `serial` have MPI.
function(symnmf_add_public_library name layer)
  set(target symnmf_public_${name})
  add_library(${target} INTERFACE)
  add_library(symnmf::${name} ALIAS ${target})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name})
  target_compile_features(${target} INTERFACE cxx_std_20)
  target_include_directories(${target} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_link_libraries(${target} INTERFACE $<LINK_ONLY:symnmf_${layer}> symnmf_eigen)
  if(SYMNMF_USE_MPI AND NOT name STREQUAL serial)
    target_link_libraries(${target} INTERFACE $<LINK_ONLY:symnmf_mpi> MPI::MPI_CXX)
  else()
    target_compile_definitions(${target} INTERFACE SYMNMF_NO_MPI)
  endif()
endfunction()

# Eigen's allocator depends on the instruction set unless the alignment is fixed. Without this, a
# caller built with -march=native would crash on freeing a result.
add_library(symnmf_eigen INTERFACE)
target_link_libraries(symnmf_eigen INTERFACE Eigen3::Eigen)
target_compile_definitions(symnmf_eigen INTERFACE EIGEN_MAX_ALIGN_BYTES=64)
