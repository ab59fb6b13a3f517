package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"mgsim/internal/run/result"
)

// scientific splits x into its digits and its power of ten. With −1 decimals it has all digits.
func scientific(x float64, decimals int) (digits string, power int) {
	digits, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', decimals, 64), "e")
	power, _ = strconv.Atoi(exponent) // FormatFloat wrote it
	return digits, power
}

// number writes x to some significant digits, as 0.0467 or 2.10e-5. NaN is "".
func number(x float64, digits int) string {
	const leastPlain, mostPlain = -3, 4 // the powers of ten that are written out in zeros
	if math.IsNaN(x) {
		return ""
	}
	if x == 0 || math.IsInf(x, 0) {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	mantissa, power := scientific(x, digits-1)
	if power < leastPlain || power > mostPlain {
		return fmt.Sprint(mantissa, "e", power)
	}
	return strconv.FormatFloat(x, 'f', max(digits-1-power, 0), 64)
}

// exactly writes a level or a count in full, as 250, 0.125 or 2.5e9.
func exactly(x float64) string {
	const readAtAGlance = 5 // characters
	full := strconv.FormatFloat(x, 'f', -1, 64)
	mantissa, power := scientific(x, -1)
	short := fmt.Sprint(mantissa, "e", power)
	if len(full) > readAtAGlance && len(short) < len(full) {
		return short
	}
	return full
}

// interval writes an estimate and its ends, with enough digits, from 3 up to most, that the
// ends are two units of the last digit apart.
func interval(l result.Level, most int) (value, lo, hi string) {
	digits := 3
	for digits < most && l.Hi-l.Lo < 2*l.P*math.Pow10(1-digits) {
		digits++
	}
	return number(l.P, digits), number(l.Lo, digits), number(l.Hi, digits)
}

// estimateWords writes a single number with its interval.
func estimateWords(l result.Level) string {
	value, lo, hi := interval(l, pageDigits)
	if !l.Resolved {
		return value + " (unresolved)"
	}
	return fmt.Sprintf("%s (%s to %s)", value, lo, hi)
}

// briefEstimate is estimateWords without the interval.
func briefEstimate(l result.Level) string {
	if l.Resolved {
		return number(l.P, 3)
	}
	return number(l.P, 3) + unresolvedSign
}

// ratio writes simulated/formula, or "" where that says nothing. Beyond a factor of 1000 the
// formula is simply off, and the digits would mean nothing.
func ratio(simulated, formula float64) string {
	switch q := simulated / formula; {
	case !(q > 0):
		return ""
	case q > 1000:
		return ">1000"
	case q < 0.001:
		return "<0.001"
	case q < 0.01:
		return number(q, 1)
	default:
		return number(q, 3)
	}
}
