/// The torque per length m × B + χ (t · B)(t × B) of a field B on a rod with the moment m and the
/// susceptibility χ.
struct Magnet : Load {
  static constexpr std::array keys{LoadKey{"field", LoadKey::vector, "magnet"},
                                   LoadKey{"moment", LoadKey::own_vector, "magnet"},
                                   LoadKey{"susceptibility", LoadKey::number, "magnet"}};
  static constexpr bool is_steady = true;

  /// A moment along the rod bends it just as the force m B at its tip would.
  static LoadScale scale(std::span<const Triple> value) {
    const Triple &b = value[0], &m = value[1];
    const double field = std::hypot(b[0], b[1], b[2]), chi = value[2][0];
    if (m[0] == 0 && m[1] == 0 && chi == 0) return {.tip_force = {m[2] * b[0], m[2] * b[1], m[2] * b[2]}};
    return {.tip_force = {0, 0, field * (std::hypot(m[0], m[1], m[2]) + std::abs(chi) * field)},
            .is_any_way = field > 0};
  }

  static HWY_INLINE void along(const auto& value, const auto& segment, const auto& terms) {
    const auto b = value.vector(0), own = value.own_vector(1), t = segment.tangent;
    const auto chi = value.number(2), along = dot(t, b), axial = own.z + chi * along;
    const auto across = segment.normal * own.x + cross(t, segment.normal) * own.y;
    terms.add_torque(cross(t * axial + across, b));
    terms.add_turning_stiffness(max(own.z * along, 0));
    if (!value.is_zero(2, 0)) {
      // It settles along the field, or across it if χ < 0. The true stiffness, |χ| B² cos 2θ at the angle θ
      // from there, would let a long step overshoot into the next well. With |χ| B² cos θ it turns by at most
      // sin θ.
      const auto squared = dot(b, b),
                 toward = select(chi > 0, along * along, max(squared - along * along, 0));
      terms.add_turning_stiffness(max(chi, 0 - chi) * sqrt(squared * toward));
    }
    if (!value.is_zero(1, 0) || !value.is_zero(1, 1)) terms.add_turning_stiffness(restoring_part(across, b));
  }

  /// Of the stiffness (m · B) I − (m Bᵀ + B mᵀ) / 2. With q = |m| |B| and c for the cosine of their angle,
  /// that has the eigenvalues q (c ∓ 1) / 2 along the sum and the difference of their directions, and q c
  /// across both.
  template <class Real>
  static HWY_INLINE Symmetric3<Real> restoring_part(const Vector3<Real>& m, const Vector3<Real>& b) {
    const Real moment = sqrt(max(dot(m, m), 1e-290)), field = sqrt(max(dot(b, b), 1e-290)),
               q = moment * field;
    const Vector3<Real> u = m * reciprocal(moment), v = b * reciprocal(field);
    const Real aligned = max(dot(u, v), 0), opposed = min(dot(u, v), 0);
    return isotropic(q * aligned)
        .plus_dyad(q * aligned / (-2 - 2 * aligned), u + v)
        .plus_dyad(q * (1 + opposed) / (4 - 4 * opposed), u - v);
  }
};
