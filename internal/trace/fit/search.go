package fit

import (
	"cmp"
	"math"
	"slices"

	"mgsim/internal/base/numeric"
)

// stepsPerOctave makes a grid of scales fine enough to hold a point in every dip.
const stepsPerOctave = 3

// minimise returns the x in [lo, hi] at which f is least, and that value. The misfits
// here have kinks and several dips, which stop a descent, so it narrows the deepest
// dips of a grid of that many steps.
func minimise(lo, hi float64, steps int, f func(float64) float64) (x, least float64) {
	const (
		deepest  = 2      // dips that are narrowed
		fineness = 0.0032 // the share of its width to which a dip is narrowed, in 12 golden sections
	)
	step := (hi - lo) / float64(steps)
	at := func(i int) float64 { return lo + float64(min(max(i, 0), steps))*step }
	x, least = lo, math.Inf(1)
	grid := make([]float64, steps+1)
	for i := range grid {
		grid[i] = f(at(i))
		if grid[i] < least {
			x, least = at(i), grid[i]
		}
	}
	var dips []int
	for i, v := range grid {
		if v <= grid[max(i-1, 0)] && v <= grid[min(i+1, steps)] {
			dips = append(dips, i)
		}
	}
	slices.SortFunc(dips, func(a, b int) int { return cmp.Compare(grid[a], grid[b]) })
	for _, i := range dips[:min(len(dips), deepest)] {
		left, right := at(i-1), at(i+1)
		place, value := numeric.Minimize(left, right, fineness*(right-left), f)
		if value < least {
			x, least = place, value
		}
	}
	return x, least
}

// crossing returns the H farthest from inside, towards end, at which f is within the
// limit. f may leave the limit and come back, so a grid is searched from the end.
func crossing(f func(h float64) float64, inside, end, limit float64) float64 {
	const (
		coarsest = 0.03  // step of the grid
		fineness = 0.032 // the share of a step to which the crossing is narrowed, in 5 halvings
	)
	within := func(h float64) bool { return f(h) <= limit }
	if within(end) {
		return end
	}
	steps := int(math.Abs(end-inside)/coarsest) + 1
	step := (end - inside) / float64(steps)
	i := steps - 1
	for i > 0 && !within(inside+float64(i)*step) {
		i--
	}
	last := inside + float64(i)*step
	_, outside := numeric.Bisect(last, last+step, fineness*math.Abs(step), within)
	return outside
}
