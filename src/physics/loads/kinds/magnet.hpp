/// The torque per length m × B + χ (t · B)(t × B) of a field B on a rod with the moment m and the
/// susceptibility χ. If asked for, also the force per length with which a gradient of B pulls on those.
struct Magnet : Load {
  static constexpr std::array keys{LoadKey{"field", LoadKey::vector, "magnet"},
                                   LoadKey{"moment", LoadKey::own_vector, "magnet"},
                                   LoadKey{"susceptibility", LoadKey::number, "magnet"},
                                   LoadKey{"gradient_force", LoadKey::flag, "magnet"},
                                   LoadKey{"susceptibility_across", LoadKey::number, "magnet"},
                                   LoadKey{"field_by_x", LoadKey::slope, "magnet"},
                                   LoadKey{"field_by_y", LoadKey::slope, "magnet"},
                                   LoadKey{"field_by_z", LoadKey::slope, "magnet"},
                                   LoadKey{"follows_area", LoadKey::flag, "magnet"}};
  enum Key { gradient_force = 3, susceptibility_across, field_by_x, follows_area = field_by_x + 3 };
  static constexpr bool is_steady = true;

  /// A moment along the rod bends it just as the force m B at its tip would.
  static LoadScale scale(std::span<const Triple> value) {
    const Triple &b = value[0], &m = value[1];
    const double field = std::hypot(b[0], b[1], b[2]), chi = value[2][0];
    const double whole =
        std::hypot(m[0], m[1], m[2]) + (std::abs(chi) + std::abs(value[susceptibility_across][0])) * field;
    Triple pull{};
    for (int c = 0; c < 3; ++c) {
      const Triple& slope = value[field_by_x + c];
      pull[c] = whole * std::hypot(slope[0], slope[1], slope[2]);
    }
    if (m[0] == 0 && m[1] == 0 && chi == 0)
      return {.body_force = pull, .tip_force = {m[2] * b[0], m[2] * b[1], m[2] * b[2]}};
    return {.body_force = pull,
            .tip_force = {0, 0, field * (std::hypot(m[0], m[1], m[2]) + std::abs(chi) * field)},
            .is_any_way = field > 0};
  }

  static HWY_INLINE void along(const auto& value, const auto& segment, const auto& terms) {
    const auto b = value.vector(0), t = segment.tangent;
    auto own = value.own_vector(1);
    auto chi = value.number(2);
    const bool scales = !value.is_zero(follows_area, 0);
    if (scales) {
      own = own * segment.area;
      chi = chi * segment.area;
    }
    const auto along = dot(t, b), axial = own.z + chi * along;
    const auto across = segment.normal * own.x + cross(t, segment.normal) * own.y;
    terms.add_torque(cross(t * axial + across, b));
    if (!value.is_zero(gradient_force, 0)) {
      // ∇(m · B), with the whole moment m held fixed.
      const auto induced = value.number(susceptibility_across);
      const auto whole = t * axial + across + b * (scales ? induced * segment.area : induced);
      terms.add_force(value.matrix(field_by_x).transposed() * whole);
    }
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
