set(library_page ${CMAKE_CURRENT_LIST_DIR}/../../docs/library.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${library_page})

# add_example(NAME LIBRARY) builds example_NAME from the block of docs/library.md that begins with
# the comment "NAME.cpp".
function(add_example name library)
  file(READ ${library_page} page)
  if(NOT page MATCHES "```cpp\n// ${name}\\.cpp\n([^`]*)```")
    message(FATAL_ERROR "docs/library.md has no example ${name}.cpp")
  endif()
  file(CONFIGURE OUTPUT ${name}.cpp CONTENT "@CMAKE_MATCH_1@" @ONLY)
  add_executable(example_${name} ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
  target_link_libraries(example_${name} PRIVATE ${library})
endfunction()
