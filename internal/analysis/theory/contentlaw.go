package theory

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// contentLaw is a law on 0, 1, …, which goes on geometrically if ratio is not 0.
type contentLaw struct {
	masses []float64 // P(Q = n)
	above  []float64 // P(Q > n)
	ratio  float64   // P(Q = n + 1)/P(Q = n), from the last of the masses on
	lost   float64   // mean work per slot
	floor  float64   // smaller values are not reliable
}

// normalised returns the law of which the masses are a multiple.
func (l contentLaw) normalised() contentLaw {
	l.above = make([]float64, len(l.masses))
	total := l.masses[len(l.masses)-1] * l.ratio / (1 - l.ratio)
	for n, p := range slices.Backward(l.masses) {
		l.above[n] = total
		total += p
	}
	floats.Scale(1/total, l.masses)
	floats.Scale(1/total, l.above)
	l.lost /= total
	return l
}

// reliable returns a value, or NaN if it is below the floor.
func (l contentLaw) reliable(value float64) float64 {
	if value < l.floor {
		return math.NaN()
	}
	return value
}

func (l contentLaw) logTail(n float64) float64 { return l.logEntry(l.above, n) }

func (l contentLaw) logMass(n float64) float64 { return l.logEntry(l.masses, n) }

// logEntry returns the logarithm of entry n of a list that goes on by the ratio.
func (l contentLaw) logEntry(list []float64, n float64) float64 {
	last := float64(len(list) - 1)
	logP := math.Log(list[int(min(n, last))])
	if n > last {
		logP += (n - last) * math.Log(l.ratio)
	}
	if logP < math.Log(l.floor) {
		return math.NaN()
	}
	return logP
}

// moment returns E[Q] = Σ P(Q > n) or E[Q²] = Σ (2n + 1)·P(Q > n), and NaN for other orders.
func (l contentLaw) moment(order int) float64 {
	last := len(l.above) - 1
	rest := l.above[last] * l.ratio / (1 - l.ratio) // Σ P(Q > n) beyond the list
	switch order {
	case 1:
		return floats.Sum(l.above) + rest
	case 2:
		meanLevel := float64(last) + 1/(1-l.ratio) // of the terms of rest
		sum := (2*meanLevel + 1) * rest
		for n, p := range l.above {
			sum += float64(2*n+1) * p
		}
		return sum
	}
	return math.NaN()
}
