cmake_minimum_required(VERSION 3.20)
project(client LANGUAGES CXX)

find_package(metachron 0.1 REQUIRED)

add_executable(client client.cpp)
target_link_libraries(client PRIVATE metachron::metachron)
