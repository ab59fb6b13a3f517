package chart

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// scale is an axis with its ends, which are decimal logarithms on a log axis.
type scale struct {
	Axis
	from, to float64
}

// place returns where a value lies along the axis: −Inf for 0 or less on a log axis.
func (a Axis) place(value float64) float64 {
	if a.Log {
		return math.Log10(max(value, 0))
	}
	return value
}

// fit returns the axis with the ends that it was given, or else round the places.
func (a Axis) fit(places []float64) scale {
	if from, to := a.place(a.Min), a.place(a.Max); from < to && finite(to-from) {
		return scale{a, from, to}
	}
	if len(places) == 0 {
		return scale{a, 0, 1}
	}
	from, to := slices.Min(places), slices.Max(places)
	margin := 0.03*to - 0.03*from
	if margin <= 1e-9*math.Abs(to) {
		if margin = math.Abs(to) / 2; a.Log || to == 0 {
			margin = 0.5
		}
	}
	return scale{a, from - margin, to + margin}
}

func (s scale) share(value float64) float64 { return s.shareOf(s.place(value)) }

func (s scale) shareOf(place float64) float64 { return (place/2 - s.from/2) / (s.to/2 - s.from/2) }

// tick is a mark at a share of an axis. A minor one has no label.
type tick struct {
	share float64
	label string // such as 0.5, 2e-3 or 1e6
}

// ticks returns rising marks, of which at most most have labels; most is at least 3.
func (s scale) ticks(most int) []tick {
	var ticks []tick
	add := func(place float64, label string) {
		if share := s.shareOf(place); inside(share) {
			ticks = append(ticks, tick{share, label})
		}
	}
	span := s.to - s.from
	if !s.Log || span < 1 {
		from, to := s.from, s.to
		if s.Log {
			from, to = math.Pow(10, from), math.Pow(10, to)
		}
		step := roundUp(to/float64(most) - from/float64(most))
		for i := range most + 1 {
			value := (math.Ceil(from/step-1e-9) + float64(i)) * step
			add(s.place(value), label(value+0, max(to, -from) >= 1e5)) // adding 0 turns −0 into 0
		}
		return ticks
	}
	stride := int(max(roundUp(span/float64(most)), 1))
	between := span < max(min(float64(most)/3, 3), 2)
	for decade := int(math.Floor(s.from)); float64(decade) <= s.to+1e-9; decade++ {
		for digit := 1; digit < 10 && (digit == 1 || stride == 1); digit++ {
			text := fmt.Sprintf("%de%d", digit, decade)
			if value, err := strconv.ParseFloat(text, 64); err == nil && s.from > -3.5 && s.to < 4 {
				text = label(value, false)
			}
			switch {
			case digit == 1 && decade%stride == 0, between && (digit == 2 || digit == 5):
				add(float64(decade)+math.Log10(float64(digit)), text)
			case stride <= 5:
				add(float64(decade)+math.Log10(float64(digit)), "")
			}
		}
	}
	return ticks
}

// roundUp returns the least of 1, 2 and 5 times a power of 10 that exceeds x.
func roundUp(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, digit := range []float64{1, 2, 5} {
		if digit*power > x*(1+1e-9) {
			return digit * power
		}
	}
	return 10 * power
}

func label(value float64, large bool) string {
	if !large || value == 0 {
		return strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(strconv.FormatFloat(value, 'g', 12, 64))
	}
	digits, power, _ := strings.Cut(strconv.FormatFloat(value, 'e', 11, 64), "e")
	return strings.TrimSuffix(strings.TrimRight(digits, "0"), ".") + "e" + strings.TrimLeft(power, "+0")
}
