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
	switch {
	case a.LogLog:
		return -math.Log10(max(-value, leastExponent))
	case a.Log && !a.Exponents:
		return math.Log10(max(value, 0))
	}
	return value
}

// On a LogLog axis the probability 1 would be infinitely far. All from 10^−leastExponent up share one
// place, and an axis that fits its series ends below that, at 10^−topExponent.
const leastExponent, topExponent = 0.001, 0.1

// highest returns the place at which an axis stops following its series.
func (a Axis) highest() float64 {
	switch {
	case a.LogLog:
		return a.place(-topExponent)
	case !a.AtMostOne:
		return math.Inf(1)
	case a.Exponents:
		return a.place(0)
	}
	return a.place(1)
}

// marginShare is the room that an axis leaves at each end, so that no mark lies on the frame.
const marginShare = 0.03

// fit returns the axis with the ends that it was given, or else round the places.
func (a Axis) fit(places []float64) scale {
	from, to := a.place(a.Min), a.place(a.Max)
	if from < to && finite(to-from) {
		return scale{Axis: a, from: from, to: to}
	}
	if len(places) == 0 {
		return scale{Axis: a, from: 0, to: 1}
	}
	from, to = slices.Min(places), slices.Max(places)
	if from < a.highest() {
		to = min(to, a.highest())
	}
	margin := marginShare*to - marginShare*from // to − from may overflow
	if margin <= rounding*math.Abs(to) {
		// There is one value, which goes in the middle.
		margin = math.Abs(to) / 2
		if a.Log || to == 0 {
			margin = 0.5
		}
	}
	return scale{Axis: a, from: from - margin, to: to + margin}
}

// share returns how far along the axis a value lies, from 0 to 1 if it is on it.
func (s scale) share(value float64) float64 { return s.shareOf(s.place(value)) }

// shareOf is share for a place. The halves keep the differences from overflowing.
func (s scale) shareOf(place float64) float64 { return (place/2 - s.from/2) / (s.to/2 - s.from/2) }

// tick is a mark at a share of an axis. A minor one has no label.
type tick struct {
	share float64
	label string // such as 0.5, 2e-3 or 1e6
}

// ticks returns rising marks, of which at most most have labels; most is at least 3.
func (s scale) ticks(most int) []tick {
	var ticks []tick
	const farDecade = 300 // near the end of float64
	switch {
	case s.LogLog:
		ticks = s.logLogTicks(most)
	case s.Exponents && max(s.to, -s.from) > farDecade:
		ticks = s.exponentTicks(most)
	case s.Log && s.to-s.from >= 1:
		ticks = s.decadeTicks(most)
	default:
		s.Exponents = false // the ends are the same either way
		ticks = s.evenTicks(most)
	}
	return slices.DeleteFunc(ticks, func(t tick) bool { return !inside(t.share) })
}

// evenTicks returns multiples of a round step, for a linear axis or less than a decade.
func (s scale) evenTicks(most int) []tick {
	const large = 1e5 // from here on, labels are written with a power of ten
	from, to := s.from, s.to
	if s.Log {
		from, to = math.Pow(10, from), math.Pow(10, to)
	}
	step := roundUp(to/float64(most) - from/float64(most))
	first := math.Ceil(from/step - rounding)
	var ticks []tick
	for i := range most + 1 {
		value := (first + float64(i)) * step
		label := plainLabel(value)
		if max(to, -from) >= large && value != 0 {
			label = powerLabel(value)
		}
		ticks = append(ticks, tick{share: s.share(value), label: label})
	}
	return ticks
}

// decadeTicks labels every decade, or every second, fifth and so on. On a short axis it
// labels 2 and 5 times a decade too.
func (s scale) decadeTicks(most int) []tick {
	const widestWithMinors = 5 // with more decades between labels, their marks would crowd
	decades := s.to - s.from
	stride := int(max(roundUp(decades/float64(most)), 1))
	labelsWithin := decades < min(max(float64(most)/3, 2), 3)
	fewZeros := s.from > -3.5 && s.to < 4 // 0.001 to 1000 read better without powers

	var ticks []tick
	for decade := int(math.Floor(s.from)); float64(decade) <= s.to+rounding; decade++ {
		for digit := 1; digit < 10; digit++ {
			mark := tick{share: s.shareOf(float64(decade) + math.Log10(float64(digit)))}
			labelled := digit == 1 && decade%stride == 0 || labelsWithin && (digit == 2 || digit == 5)
			switch {
			case labelled && fewZeros:
				mark.label = plainLabel(float64(digit) * math.Pow10(decade))
			case labelled:
				mark.label = fmt.Sprintf("%de%d", digit, decade)
			case stride > widestWithMinors, stride > 1 && digit > 1:
				continue
			}
			ticks = append(ticks, mark)
		}
	}
	return ticks
}

// exponentTicks labels powers of ten whose exponents are multiples of a round step.
func (s scale) exponentTicks(most int) []tick {
	step := max(roundUp((s.to-s.from)/float64(most)), 1)
	var ticks []tick
	for i := range most + 1 {
		exponent := (math.Ceil(s.from/step) + float64(i)) * step
		ticks = append(ticks, tick{share: s.shareOf(exponent), label: "1e" + plainLabel(exponent)})
	}
	return ticks
}

// logLogTicks marks the probabilities 10^−n, for n of one digit. It labels those that begin with 1,
// and with 2 and 5 too if there is room.
func (s scale) logLogTicks(most int) []tick {
	decades := s.to - s.from
	stride := int(max(roundUp(decades/float64(most)), 1))
	labelsWithin := 3*decades <= float64(most)
	var ticks []tick
	for decade := int(math.Ceil(-s.from)); float64(decade+1) >= -s.to; decade-- {
		for digit := 9; digit > 0; digit-- {
			n := float64(digit) * math.Pow10(decade)
			mark := tick{share: s.share(-n)}
			if digit == 1 && decade%stride == 0 || labelsWithin && (digit == 2 || digit == 5) {
				mark.label = "1e-" + plainLabel(n)
			}
			if n >= leastExponent && (mark.label != "" || stride == 1) {
				ticks = append(ticks, mark)
			}
		}
	}
	return ticks
}

// roundUp returns the least of 1, 2 and 5 times a power of 10 that exceeds x.
func roundUp(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, digit := range []float64{1, 2, 5} {
		if digit*power > x*(1+rounding) {
			return digit * power
		}
	}
	return 10 * power
}

// labelDigits hides the rounding error of a multiple of a step, as in 3 × 0.1.
const labelDigits = 12

// plainLabel writes 0.25 or 2e-7.
func plainLabel(value float64) string {
	if value == 0 { // which may be −0
		return "0"
	}
	return shortPower.Replace(strconv.FormatFloat(value, 'g', labelDigits, 64))
}

var shortPower = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-")

// powerLabel writes 2.5e5.
func powerLabel(value float64) string {
	digits, power, _ := strings.Cut(strconv.FormatFloat(value, 'e', labelDigits-1, 64), "e")
	digits = strings.TrimSuffix(strings.TrimRight(digits, "0"), ".")
	return shortPower.Replace(digits + "e" + power)
}
