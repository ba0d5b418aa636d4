# A user's project: it gets symnmf from the git URL in FETCH_FROM, or else from an install.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)

if(FETCH_FROM)
  include(FetchContent)
  FetchContent_Declare(symnmf GIT_REPOSITORY ${FETCH_FROM} GIT_TAG main)
  FetchContent_MakeAvailable(symnmf)
else()
  find_package(symnmf 1.0 REQUIRED ${COMPONENTS})
endif()

include(../examples.cmake)
add_example(teams symnmf::symnmf)
if(TARGET symnmf::io)
  add_example(files symnmf::io)
endif()
