// Runs a deck from another program: mpirun -n 2 client DECK DIRECTORY
#include <iostream>
#include <metachron/app/program.hpp>

int main(int count, char** arguments) {
  if (count != 3) {
    std::cerr << "Usage: client DECK DIRECTORY (with metachron " << metachron::version() << ")\n";
    return 2;
  }
  return metachron::run_program({"run", arguments[1], "--output", arguments[2]});
}
