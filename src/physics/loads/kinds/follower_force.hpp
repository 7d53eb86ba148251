/// A force that presses on the tip along the rod, however that turns.
struct FollowerForce : Load {
  static constexpr std::array keys{LoadKey{"follower_force", LoadKey::number}};
  static constexpr bool is_simple = true, follows_rod = true;

  static LoadScale scale(std::span<const Triple> value) { return {.follower_force = value[0][0]}; }

  static HWY_INLINE void at_tip(const auto& value, const auto& tip, const auto& terms) {
    terms.add_force(tip.tangent * (0 - value.number(0)));
  }
};
