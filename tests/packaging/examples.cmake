set(tests_folder ${CMAKE_CURRENT_LIST_DIR}/..)
set(library_page ${tests_folder}/../docs/library.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${library_page})

# add_example(NAME LIBRARY) builds example_NAME from the block of docs/library.md that begins with
# the comment "NAME.cpp", or else from the released example of that name.
function(add_example name library)
  file(READ ${library_page} page)
  set(source ${tests_folder}/compatibility/${name}.cpp)
  if(page MATCHES "```cpp\n// ${name}\\.cpp\n([^`]*)```")
    set(source ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
    file(CONFIGURE OUTPUT ${source} CONTENT "@CMAKE_MATCH_1@" @ONLY)
  endif()
  add_executable(example_${name} ${source})
  target_link_libraries(example_${name} PRIVATE ${library})
endfunction()
