include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/symnmf)

# symnmf_install_library(NAME PARTS...) installs symnmf::NAME with the layers that it adds.
function(symnmf_install_library name)
  foreach(part ${ARGN})
    set_target_properties(symnmf_${part} PROPERTIES EXPORT_NAME internal_${part})
    install(TARGETS symnmf_${part} EXPORT ${name}-targets)
  endforeach()
  install(TARGETS symnmf_public_${name} EXPORT ${name}-targets
    INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(EXPORT ${name}-targets NAMESPACE symnmf:: DESTINATION ${package_folder})
endfunction()

# symnmf_install_output(COMMAND FILE FOLDER) installs what `symnmf COMMAND` prints.
function(symnmf_install_output command file folder)
  set(output ${PROJECT_BINARY_DIR}/generated/${file})
  add_custom_command(OUTPUT ${output}
    COMMAND ${CMAKE_COMMAND} -E make_directory ${PROJECT_BINARY_DIR}/generated
    COMMAND symnmf_program ${command} > ${output}
    DEPENDS symnmf_program)
  add_custom_target(symnmf_${command} ALL DEPENDS ${output})
  install(FILES ${output} DESTINATION ${folder})
endfunction()

symnmf_install_library(serial
  eigen text comm options host kernels matrix decompositions solver similarity generators graph cluster job)
if(SYMNMF_USE_MPI)
  symnmf_install_library(symnmf mpi)
else()
  symnmf_install_library(symnmf)
endif()
install(DIRECTORY include/symnmf TYPE INCLUDE)

configure_package_config_file(cmake/symnmf-config.cmake.in symnmf-config.cmake
  INSTALL_DESTINATION ${package_folder})
write_basic_package_version_file(symnmf-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/symnmf-config.cmake
  ${PROJECT_BINARY_DIR}/symnmf-config-version.cmake DESTINATION ${package_folder})

if(SYMNMF_BUILD_PROGRAM)
  if(TARGET symnmf_ptscotch)
    set(partitioner ptscotch)
  endif()
  symnmf_install_library(io io ordering ${partitioner})

  # On a cluster, MPI and HDF5 lie outside the loader's own folders.
  set_target_properties(symnmf_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS symnmf_program)
  symnmf_install_output(manual symnmf.1 ${CMAKE_INSTALL_MANDIR}/man1)
  symnmf_install_output(completion symnmf ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)

  # The scripts that build the source tree are of no use without it.
  install(DIRECTORY jobs configs DESTINATION ${CMAKE_INSTALL_DATADIR}/symnmf USE_SOURCE_PERMISSIONS
    REGEX "/(build\\.sh|run-local\\.sh|install-packages\\.sh|packages\\.txt)$" EXCLUDE)
  install(DIRECTORY docs TYPE DOC)
  install(FILES README.md TYPE DOC OPTIONAL)
  set(carried_by_program boost fast_float json)
endif()
symnmf_install_notices(${CMAKE_INSTALL_DOCDIR}/notices eigen highway fmt ${carried_by_program})
