#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>
#include <vector>

namespace symnmf {

/// A counter-based generator: a draw is a pure function of the keys and an index, so it doesn't
/// depend on which process or thread asks, and a checkpoint needs no generator state.
class Random {
 public:
  explicit Random(std::uint64_t seed) : key_(mix(seed + kGoldenRatio)) {}

  /// An independent generator, for one purpose, sweep or row.
  Random fork(std::uint64_t key) const { return Random(bits(key)); }

  std::uint64_t bits(std::uint64_t index) const { return mix(key_ + (index + 1) * kGoldenRatio); }
  /// In (0, 1).
  double uniform(std::uint64_t index) const {
    return (static_cast<double>(static_cast<std::int64_t>(bits(index) >> 12)) + 0.5) * 0x1p-52;
  }
  /// In 0 to bound − 1.
  std::int64_t below(std::uint64_t index, std::int64_t bound) const {
    return static_cast<std::int64_t>(uniform(index) * static_cast<double>(bound));
  }
  double exponential(std::uint64_t index) const { return -std::log(uniform(index)); }
  double normal(std::uint64_t index) const {
    return std::sqrt(2 * exponential(2 * index)) *
           std::cos(2 * std::numbers::pi * uniform(2 * index + 1));
  }
  /// 0 to count − 1, shuffled.
  std::vector<std::int64_t> permutation(std::int64_t count) const {
    std::vector<std::int64_t> order(count);
    for (std::int64_t i = 0; i < count; ++i) {
      const std::int64_t place = below(i, i + 1);
      order[i] = order[place];
      order[place] = i;
    }
    return order;
  }

 private:
  static constexpr std::uint64_t kGoldenRatio = 0x9e3779b97f4a7c15;

  /// The SplitMix64 finaliser.
  static std::uint64_t mix(std::uint64_t z) {
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
  }

  std::uint64_t key_;
};

}  // namespace symnmf
