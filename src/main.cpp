#include "metachron/app/program.hpp"

int main(int argc, char** argv) {
  return metachron::run_program({argv + 1, argv + argc});
}
