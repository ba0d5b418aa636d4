#!/usr/bin/env bash
# Reruns Figures 2 to 9 of the paper.
#
#   jobs/reproduce.sh [--quick] FOLDER [FIGURE...]
#
# The figures are 2a 2b 2c 3 4 5 6 7 8 9. FOLDER gets SVG plots, a table figureN.csv of the final
# measures, and the result files. --quick shrinks the problems, to check that all of this works.
# INSTANCES    problems that Figures 2 and 3 average; default 20, as in the paper
# BUDGET       seconds for each algorithm in Figures 8 and 9; default 60
# NEWS         the paper's 20news_w100.mat, for Figure 5; default a generated matrix, n = 4,000

# shellcheck source=jobs/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

configs=$jobs/../configs/reproduction

# generate KIND N R OPTIONS... writes $input, and sets `problem` and `title` to match.
generate() {
  local n=$2 rank=$3
  if $quick && ((n > 100)); then
    n=$((n / 10)) rank=$((rank > 10 ? rank / 10 : rank))
  fi
  launch 1 generate "$1" -n "$n" -r "$rank" -o "$input" --quiet "${@:4}"
  problem=("$input" -r "$rank" --config "$configs/common.ini")
  title="${1^^}, n = $n, r = $rank"
}

# compare CONFIG INSTANCE OPTIONS...
compare() {
  launch 1 compare "${problem[@]}" --config "$configs/$1.ini" --seed "$2" -o "$results/$2" \
    --quiet "${@:3}" >/dev/null
}

# plot sweeps|seconds error|gap OPTIONS...
plot() {
  launch 1 report "$results"/*/*.h5 -o "$results-$2.svg" --x "$1" --y "$2" \
    --title "Figure $figure: $title" --quiet "${@:3}"
}

# Each algorithm's final measures, as means over the instances.
tabulate() {
  local measures=sweeps,solve_seconds,relative_error,optimality_gap,stationarity
  echo "name,instances,$measures"
  awk -F, -v measures="$measures" '
    BEGIN { count = split(measures, measure) }
    FNR == 1 { for (i = 1; i <= NF; ++i) column[$i] = i; next }
    !runs[$1]++ { name[++names] = $1 }
    { for (m = 1; m <= count; ++m) sum[$1, m] += $column[measure[m]] }
    END {
      for (a = 1; a <= names; ++a) {
        printf "%s,%d", name[a], runs[name[a]]
        for (m = 1; m <= count; ++m) printf ",%.6g", sum[name[a], m] / runs[name[a]]
        print ""
      }
    }' "$results"/*/compare.csv
}

cyclic_against_permuted() {
  for ((instance = 1; instance <= instances; ++instance)); do
    generate "$@" --seed "$instance"
    compare order "$instance"
  done
  plot sweeps error --average
}

# by_time CONFIG SECONDS KIND N R OPTIONS...
by_time() {
  generate "${@:3}"
  compare "$1" 1 --time-limit "$2"
  plot seconds error
  plot seconds gap
}

parallel_against_serial() {
  if [[ -n ${NEWS:-} ]] && ! $quick; then
    problem=("$NEWS" --dataset documents --transpose --similarity gram --storage dense -r 10)
    problem+=(--config "$configs/common.ini")
    title="20 Newsgroups, n = 16242, r = 10"
  else
    generate ck 4000 10 --noise 0
  fi
  compare serial 1
  for algorithm in vbsum sbsum; do
    "$jobs/scaling.sh" strong "$results/$algorithm" "${problem[@]}" --algorithm "$algorithm" \
      --config "$configs/parallel.ini" --seed 1
  done
  plot seconds error
}

draw_figure() {
  case $figure in
    2a) cyclic_against_permuted ck 20 4 --sparsity 0 ;;
    2b) cyclic_against_permuted ck 100 20 --sparsity 0 ;;
    2c) cyclic_against_permuted ck 1000 100 --sparsity 0 ;;
    3) cyclic_against_permuted sgk 1000 100 ;;
    4) by_time rules 1 ck 100 10 --sparsity 0.5 ;;
    5) parallel_against_serial ;;
    6) by_time rivals 1 ck 100 10 --sparsity 0.5 ;;
    7) by_time rivals 1 sgk 100 10 ;;
    8) by_time rivals "$budget" ck 2000 50 --sparsity 0.5 ;;
    9) by_time rivals "$budget" sgk 2000 50 ;;
  esac
}

quick=false instances=${INSTANCES:-20} budget=${BUDGET:-60}
case ${1:-} in
  --quick) quick=true instances=2 budget=0.2 && shift ;;
  -h | --help) usage && exit ;;
esac
[[ ${1:--} != -* ]] || fail "$(usage)"
folder=$1
shift
(($# > 0)) || set -- 2a 2b 2c 3 4 5 6 7 8 9
for figure in "$@"; do
  [[ $figure =~ ^(2[abc]|[3-9])$ ]] || fail "There is no figure '$figure'. $(usage)"
done

input=$folder/input.h5
for figure in "$@"; do
  echo "Figure $figure" >&2
  results=$folder/figure$figure
  rm -rf "$results" # Results of an earlier run would join the plots.
  mkdir -p "$results"
  draw_figure
  tabulate | tee "$results.csv"
done
rm -f "$input"
