#pragma once

#include "graph/graph.hpp"
#include "matrix/table.hpp"

namespace symnmf {

/// A symmetric matrix as a graph.
struct MatrixGraph {
  Graph graph;
  std::vector<Weight> loops;  ///< Of the own nodes; 0 for a negative one.
  double unit = 1;            ///< What a weight of 1 stands for in the matrix.
  float typical = 1;          ///< The median of the nodes' heaviest edges.
  float heavy = 1;            ///< Their 99th percentile.
  bool is_weighted = false;   ///< Whether the edges differ in their magnitudes.
};

/// Keeps a float's digits for weights near the typical one. An edge weighs at least 1. Collective.
MatrixGraph graph_of(const Communicator& comm, Table table);

}  // namespace symnmf
