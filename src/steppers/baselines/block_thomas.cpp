#include "steppers/baselines/block_thomas.hpp"

#include <algorithm>
#include <vector>

#include "parallel/petsc.hpp"
#include "steppers/baselines/instructions.hpp"

namespace metachron::baseline {
namespace {

template <int size>
class BlockThomas {
 public:
  static void install(PC pc, int blocks_per_rod) {
    check(PCSetType(pc, PCSHELL));
    check(PCShellSetName(pc, "block-tridiagonal LU"));
    check(PCShellSetContext(pc, new BlockThomas(blocks_per_rod)));
    check(PCShellSetDestroy(pc, [](PC shell) {
      delete &of(shell);
      return PetscErrorCode{};
    }));
    check(PCShellSetSetUp(pc, [](PC shell) { return of(shell).set_up(shell); }));
    check(PCShellSetApply(pc, [](PC shell, Vec b, Vec x) { return of(shell).apply(b, x); }));
  }

 private:
  /// Padded, so that the compiler can take whole registers.
  static constexpr int padded = (size + 3) / 4 * 4;
  using Column = std::array<double, padded>;
  using Block = std::array<Column, size>;

  /// Only the columns that are not zero, in order.
  struct SparseBlock {
    int count;
    std::array<int, size> index;
    Block columns;
  };
  struct Factors {
    SparseBlock lower;  ///< L
    Block inverse;      ///< S⁻¹
    SparseBlock upper;  ///< X
  };

  explicit BlockThomas(int blocks_per_rod) : blocks_per_rod_(blocks_per_rod) {}

  static BlockThomas& of(PC pc) {
    BlockThomas* self = nullptr;
    static_cast<void>(PCShellGetContext(pc, &self));
    return *self;
  }

  static void add(Column& __restrict sum, double factor, const Column& __restrict column) {
#pragma GCC unroll 4
    for (int i = 0; i < padded; i += 4) {
      sum[i] += factor * column[i];
      sum[i + 1] += factor * column[i + 1];
      sum[i + 2] += factor * column[i + 2];
      sum[i + 3] += factor * column[i + 3];
    }
  }
  static void subtract_product(Column& sum, const SparseBlock& block, const double* x) {
    Column result = sum;
    for (int k = 0; k < block.count; ++k) add(result, -x[block.index[k]], block.columns[k]);
    sum = result;
  }
  static Column product(const Block& block, const double* x) {
    Column result{};
    for (int k = 0; k < size; ++k) add(result, x[k], block[k]);
    return result;
  }
  static Column padded_copy(const double* values) {
    Column column{};
    std::copy_n(values, size, column.begin());
    return column;
  }

  /// Of a block of the matrix, which may be missing, with `convert` applied to each column that is kept.
  template <class Convert>
  static void compress(const double* values, SparseBlock& block, const Convert& convert) {
    block.count = 0;
    for (int k = 0; values != nullptr && k < size; ++k, values += size) {
      if (std::all_of(values, values + size, [](double x) { return x == 0; })) continue;
      block.index[block.count] = k;
      block.columns[block.count++] = convert(values);
    }
  }

  /// Gauss–Jordan elimination by columns, with pivoting among them.
  static void invert(Block& a) {
    std::array<int, size> swapped{};
    for (int k = 0; k < size; ++k) {
      int best = k;
      for (int c = k + 1; c < size; ++c) best = std::abs(a[c][k]) > std::abs(a[best][k]) ? c : best;
      swapped[k] = best;
      std::swap(a[k], a[best]);
      const double reciprocal = 1 / a[k][k];
      a[k][k] = 1;
      Column pivot{};
      add(pivot, reciprocal, a[k]);
      for (int c = 0; c < size; ++c) {
        const double factor = a[c][k];
        if (c == k || factor == 0) continue;
        add(a[c], -factor, pivot);
        a[c][k] = -factor * reciprocal;
      }
      a[k] = pivot;
    }
    for (int k = size - 1; k >= 0; --k) {
      if (swapped[k] == k) continue;
      for (Column& column : a) std::swap(column[k], column[swapped[k]]);
    }
  }

  /// BAIJ keeps its blocks row by row, and each by columns.
  void factorise(const double* values) {
    const auto next = [&](bool present) {
      return present ? std::exchange(values, values + size * size) : nullptr;
    };
    for (std::size_t row = 0; row < factors_.size(); ++row) {
      const auto j = static_cast<int>(row % blocks_per_rod_);
      auto& [lower, inverse, upper] = factors_[row];
      compress(next(j > 0), lower, [](const double* column) { return padded_copy(column); });
      const double* diagonal = next(true);
      for (int k = 0; k < size; ++k) inverse[k] = padded_copy(diagonal + k * size);
      for (int k = 0; j > 0 && k < factors_[row - 1].upper.count; ++k) {
        const SparseBlock& before = factors_[row - 1].upper;
        subtract_product(inverse[before.index[k]], lower, before.columns[k].data());
      }
      invert(inverse);
      compress(next(j + 1 < blocks_per_rod_), upper,
               [&](const double* column) { return product(factors_[row].inverse, column); });
    }
  }

  void solve(const double* b, double* x) const {
    for (std::size_t first = 0; first < factors_.size(); first += blocks_per_rod_) {
      const std::size_t last = first + blocks_per_rod_ - 1;
      Column y{};
      for (std::size_t row = first; row <= last; ++row) {
        Column rest = padded_copy(b + row * size);
        subtract_product(rest, factors_[row].lower, y.data());
        y = product(factors_[row].inverse, rest.data());
        std::copy_n(y.begin(), size, x + row * size);
      }
      for (std::size_t row = last; row-- > first;) {
        y = padded_copy(x + row * size);
        subtract_product(y, factors_[row].upper, x + (row + 1) * size);
        std::copy_n(y.begin(), size, x + row * size);
      }
    }
  }

  PetscErrorCode set_up(PC pc) {
    Mat matrix = nullptr, own = nullptr;
    PetscInt rows = 0;
    PetscScalar* values = nullptr;
    PetscCall(PCGetOperators(pc, nullptr, &matrix));
    PetscCall(MatGetDiagonalBlock(matrix, &own));
    PetscCall(MatGetLocalSize(own, &rows, nullptr));
    factors_.resize(rows / size);
    PetscCall(MatSeqBAIJGetArray(own, &values));
    run_compiled_alike([&] { factorise(values); });
    return MatSeqBAIJRestoreArray(own, &values);
  }

  PetscErrorCode apply(Vec b, Vec x) const {
    const LocalArray<const double> given(b);
    const LocalArray<double> result(x);
    run_compiled_alike([&] { solve(given.data(), result.data()); });
    return petsc_success;
  }

  int blocks_per_rod_;
  std::vector<Factors> factors_;
};

template <int... sizes>
bool install_one_of(PC pc, const Dae::Shape& shape) {
  return ((shape.block_size == sizes && (BlockThomas<sizes>::install(pc, shape.blocks), true)) || ...);
}

}  // namespace

bool use_block_thomas(PC pc, const Dae::Shape& shape) {
  return shape.reach == 1 && install_one_of<7, 8, 11, 12, 13, 14, 17, 18>(pc, shape);
}

}  // namespace metachron::baseline
