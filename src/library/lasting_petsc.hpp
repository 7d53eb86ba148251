#pragma once

namespace metachron {

/// From now on, a PETSc that a simulation starts runs until the process exits. petsc4py may be imported at
/// any time, and neither starts a PETSc that has ended nor tells that it uses one.
void keep_petsc_running();

}  // namespace metachron
