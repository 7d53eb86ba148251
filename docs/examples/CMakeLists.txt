cmake_minimum_required(VERSION 3.20)
project(examples LANGUAGES CXX)

find_package(metachron 0.1 REQUIRED)

add_executable(push push.cpp)
target_link_libraries(push PRIVATE metachron::metachron)
