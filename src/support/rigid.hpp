// Turns, and the motions and loads of rigid things.
#pragma once

#include "support/triples.hpp"

namespace metachron {

/// A velocity and a spin, or a force and a moment, at some point.
struct SixVector {
  Triple linear{}, angular{};

  double& operator[](int i) { return i < 3 ? linear[i] : angular[i - 3]; }
  double operator[](int i) const { return i < 3 ? linear[i] : angular[i - 3]; }
  SixVector& operator+=(const SixVector& other) {
    for (int c = 0; c < 3; ++c) {
      linear[c] += other.linear[c];
      angular[c] += other.angular[c];
    }
    return *this;
  }
  SixVector times(double factor) const {
    return {triples::operator*(factor, linear), triples::operator*(factor, angular)};
  }
  SixVector plus(double factor, const SixVector& other) const { return other.times(factor) += *this; }
  double dot(const SixVector& other) const {
    return triples::dot(linear, other.linear) + triples::dot(angular, other.angular);
  }

  /// As a motion: the same one, at the point that lies `arm` further.
  SixVector motion_at(const Triple& arm) const {
    return {triples::operator+(linear, triples::cross(angular, arm)), angular};
  }
  /// As a load that acts at `arm` from some point: the same one, at that point.
  SixVector load_from(const Triple& arm) const {
    return {linear, triples::operator+(angular, triples::cross(arm, linear))};
  }
};

inline std::span<double> flattened(std::span<SixVector> values) {
  return {reinterpret_cast<double*>(values.data()), 6 * values.size()};
}

/// By rows. One that is symmetric turns a motion into a load, or a load into a motion.
struct SixMatrix {
  std::array<SixVector, 6> rows{};

  SixVector operator*(const SixVector& vector) const {
    SixVector product;
    for (int i = 0; i < 6; ++i) product[i] = rows[i].dot(vector);
    return product;
  }
  SixMatrix& operator+=(const SixMatrix& other) {
    for (int i = 0; i < 6; ++i) rows[i] += other.rows[i];
    return *this;
  }
  /// X M Xᵀ for a symmetric M, where `map` applies X to a vector.
  template <class Map>
  SixMatrix mapped(Map map) const {
    SixMatrix half, whole;
    for (int i = 0; i < 6; ++i) {
      const SixVector row = map(rows[i]);
      for (int k = 0; k < 6; ++k) half.rows[k][i] = row[k];
    }
    for (int i = 0; i < 6; ++i) whole.rows[i] = map(half.rows[i]);
    return whole;
  }
  /// Of one that is symmetric and not negative. Where it has no resistance at all, the inverse is zero too.
  SixMatrix inverse() const;
};

/// A unit quaternion.
struct Orientation {
  double w = 1;
  Triple u{};

  /// By the angle |v| about v.
  static Orientation of_turn(const Triple& v);
  /// The shortest such v.
  Triple turn() const;

  std::array<double, 4> numbers() const { return {w, u[0], u[1], u[2]}; }
  Orientation inverse() const { return {w, {-u[0], -u[1], -u[2]}}; }
  /// The other first, and then this one.
  Orientation operator*(const Orientation& other) const;
  Triple operator()(const Triple& v) const {
    using namespace triples;
    return v + 2 * cross(u, cross(u, v) + w * v);
  }
  SixVector operator()(const SixVector& v) const { return {(*this)(v.linear), (*this)(v.angular)}; }
};

/// Where a rigid thing is, and how it is turned.
struct Placement {
  Triple position{};
  Orientation orientation{};

  Triple operator()(const Triple& own) const { return triples::operator+(position, orientation(own)); }
  Triple into_own(const Triple& point) const {
    return orientation.inverse()(triples::operator-(point, position));
  }
  /// After a shift, and a turn about its own position.
  Placement moved(const SixVector& by) const {
    return {triples::operator+(position, by.linear), Orientation::of_turn(by.angular) * orientation};
  }
};

}  // namespace metachron
