/// A force per length that is fixed in space, such as weight.
struct BodyForce : Load {
  static constexpr std::array keys{LoadKey{"body_force", LoadKey::vector}};
  static constexpr bool is_simple = true;

  static LoadScale scale(std::span<const Triple> value) { return {.body_force = value[0]}; }

  static HWY_INLINE void everywhere(const auto& value, const auto& terms) {
    terms.add_force(value.vector(0));
  }
};
