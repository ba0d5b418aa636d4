#pragma once

// The words of the options that only the program has.

#include "report/report.hpp"
#include "symnmf/names.hpp"

namespace symnmf::cli {

inline constexpr Names<bool, 2> kReorderings{{{"none", false}, {"graph", true}}};
inline constexpr Names<PlotX, 2> kPlotXs{{{"sweeps", PlotX::Sweeps}, {"seconds", PlotX::Seconds}}};
inline constexpr Names<PlotY, 2> kPlotYs{{{"error", PlotY::Error}, {"gap", PlotY::Gap}}};

}  // namespace symnmf::cli
