// Package numeric holds the searches in one variable that the other packages
// share: bisection and golden section. They give the same bits on every CPU if
// the function that they are given does.
package numeric

import "math"

// Bisect finds where a condition stops holding. The condition is taken to hold at
// inside and to fail at outside, which may be the smaller of the two; neither end
// is tried. Bisect returns the two ends once they are at most tolerance apart, or
// are neighbouring floats.
func Bisect(inside, outside, tolerance float64, holds func(x float64) bool) (in, out float64) {
	middle := func(a, b float64) float64 { return float64((a + b) / 2) }
	narrow := func(a, b float64) bool { return math.Abs(a-b) <= tolerance }
	return bisect(inside, outside, middle, narrow, holds)
}

// BisectLog is Bisect on a logarithmic scale, for ends from 0 to +Inf that may be
// many decades apart. The tolerance is relative. It takes at most 63 steps.
func BisectLog(inside, outside, tolerance float64, holds func(x float64) bool) (in, out float64) {
	// Positive floats are ordered as their bits, which grow about as the logarithm.
	middle := func(a, b float64) float64 {
		return math.Float64frombits((math.Float64bits(a) + math.Float64bits(b)) / 2)
	}
	narrow := func(a, b float64) bool { return math.Abs(a-b) <= tolerance*min(a, b) }
	return bisect(inside, outside, middle, narrow, holds)
}

func bisect(
	in, out float64, middle func(a, b float64) float64, narrow func(a, b float64) bool, holds func(float64) bool,
) (float64, float64) {
	for !narrow(in, out) {
		x := middle(in, out)
		if x == in || x == out || math.IsNaN(x) {
			break
		}
		if holds(x) {
			in = x
		} else {
			out = x
		}
	}
	return in, out
}

// Minimize returns the least value that golden section finds for f between a < b,
// and its place. If f has one dip there, the place is within tolerance of it. Each
// evaluation narrows the search by the factor 0.618. The ends are not tried.
func Minimize(a, b, tolerance float64, f func(x float64) float64) (x, least float64) {
	const golden = math.Phi - 1
	left := b - float64(golden*(b-a))
	right := a + float64(golden*(b-a))
	atLeft, atRight := f(left), f(right)
	for b-a > tolerance && a < left && left < right && right < b {
		if atLeft < atRight {
			b, right, atRight = right, left, atLeft
			left = b - float64(golden*(b-a))
			atLeft = f(left)
		} else {
			a, left, atLeft = left, right, atRight
			right = a + float64(golden*(b-a))
			atRight = f(right)
		}
	}
	if atLeft < atRight {
		return left, atLeft
	}
	return right, atRight
}
