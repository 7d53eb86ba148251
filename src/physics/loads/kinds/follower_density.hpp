/// A force per length along the rod and toward its base, as of motors that walk to the tip.
struct FollowerDensity : Load {
  static constexpr std::array keys{LoadKey{"follower_density", LoadKey::number}};
  static constexpr bool is_simple = true, follows_rod = true;

  static LoadScale scale(std::span<const Triple> value) { return {.follower_density = value[0][0]}; }

  static HWY_INLINE void along(const auto& value, const auto& segment, const auto& terms) {
    terms.add_force(segment.tangent * (0 - value.number(0)));
  }
};
