package report

import (
	"math"
	"strconv"
	"strings"
)

// number writes x to some significant digits, as 0.0467 or 2.10e-5. NaN is "".
func number(x float64, digits int) string {
	if math.IsNaN(x) {
		return ""
	}
	if x == 0 || math.IsInf(x, 0) {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', digits-1, 64), "e")
	power, _ := strconv.Atoi(exponent) // FormatFloat wrote it
	if power < -3 || power > 4 {
		return mantissa + "e" + strconv.Itoa(power)
	}
	return strconv.FormatFloat(x, 'f', max(digits-1-power, 0), 64)
}

// exactly writes a level or a count in full, as 250, 0.125 or 2.5e9.
func exactly(x float64) string {
	full := strconv.FormatFloat(x, 'f', -1, 64)
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
	power, _ := strconv.Atoi(exponent) // FormatFloat wrote it
	if short := mantissa + "e" + strconv.Itoa(power); len(full) > 5 && len(short) < len(full) {
		return short
	}
	return full
}

// interval writes an estimate and its ends, with enough digits, up to most, to
// tell them apart.
func interval(value, lo, hi float64, most int) (string, string, string) {
	digits := 3
	for digits < most && hi-lo < 2*value*math.Pow10(1-digits) {
		digits++
	}
	return number(value, digits), number(lo, digits), number(hi, digits)
}

// ratio writes simulated/formula, or "" where that says nothing.
func ratio(simulated, formula float64) string {
	q := simulated / formula
	switch {
	case !(q > 0) || math.IsInf(q, 1):
		return ""
	case q < 0.01 || q >= 1e4:
		return number(q, 1)
	}
	return number(q, 3)
}
