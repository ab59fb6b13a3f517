package fit

import (
	"cmp"
	"math"
	"slices"
)

// minimise returns the x in [lo, hi] at which f is least, and that value. The
// misfits here have kinks and several dips, which stop a descent, so it narrows
// the deepest dips of a grid by golden sections.
func minimise(lo, hi float64, steps int, f func(float64) float64) (x, least float64) {
	x, least = lo, math.Inf(1)
	try := func(at float64) float64 {
		v := f(at)
		if v < least {
			x, least = at, v
		}
		return v
	}
	step := (hi - lo) / float64(steps)
	grid := make([]float64, steps+1)
	for i := range grid {
		grid[i] = try(lo + float64(i)*step)
	}
	var dips []int
	for i, v := range grid {
		if v <= grid[max(i-1, 0)] && v <= grid[min(i+1, steps)] {
			dips = append(dips, i)
		}
	}
	slices.SortFunc(dips, func(a, b int) int { return cmp.Compare(grid[a], grid[b]) })
	for _, i := range dips[:min(len(dips), 2)] {
		a, b := lo+float64(max(i-1, 0))*step, lo+float64(min(i+1, steps))*step
		c, d := b-(b-a)/math.Phi, a+(b-a)/math.Phi
		fc, fd := try(c), try(d)
		for range 12 {
			if fc < fd {
				b, d, fd = d, c, fc
				c = b - (b-a)/math.Phi
				fc = try(c)
			} else {
				a, c, fc = c, d, fd
				d = a + (b-a)/math.Phi
				fd = try(d)
			}
		}
	}
	return x, least
}

// crossing returns the point farthest from inside, towards end, at which f is
// within the limit.
func crossing(f func(float64) float64, inside, end, limit float64) float64 {
	steps := int(math.Abs(end-inside)/0.03) + 1
	step := (end - inside) / float64(steps)
	for i := steps; i > 0; i-- {
		if x := inside + float64(i)*step; f(x) <= limit {
			if i == steps {
				return end
			}
			inside = x
			break
		}
	}
	for range 5 {
		if step /= 2; f(inside+step) <= limit {
			inside += step
		}
	}
	return inside + step
}
