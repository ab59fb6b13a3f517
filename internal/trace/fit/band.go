package fit

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// band is the spectrum from one octave up.
type band struct {
	spectrum
	from int
	logs []float64    // of the energies, less the bias of a logarithm
	root mat.TriDense // the Cholesky factor of its errors
}

func (w spectrum) over(from int) *band {
	b := &band{spectrum: w, from: from}
	for j, energy := range w.energy {
		b.logs = append(b.logs, math.Log(energy)+w.errors.At(j, j)/2)
	}
	var factors mat.Cholesky
	factors.Factorize(w.errors.SliceSym(from, len(w.energy))) // positive definite by construction
	factors.LTo(&b.root)
	return b
}

func (b *band) size() int { return len(b.energy) - b.from }

// whiten turns relative errors, one for each octave of the spectrum, into
// independent ones of variance 1 for those of the band.
func (b *band) whiten(relative func(octave int) float64) []float64 {
	white := make([]float64, b.size())
	for i := range white {
		white[i] = relative(b.from + i)
	}
	blas64.Trsv(blas.NoTrans, b.root.RawTriangular(), blas64.Vector{N: len(white), Inc: 1, Data: white})
	return white
}

// without returns what is left of y after its least-squares fit by x, and the factor.
func without(y, x []float64) (rest []float64, factor float64) {
	factor = floats.Dot(x, y) / floats.Dot(x, x)
	return floats.AddScaledTo(make([]float64, len(y)), y, -factor, x), factor
}

// line fits ln(energy) by a straight line. It returns H with its standard error,
// the line's χ², and that of a level line.
func (b *band) line() (h, deviation, chi, level float64) {
	one := b.whiten(func(int) float64 { return 1 })
	y, _ := without(b.whiten(func(j int) float64 { return b.logs[j] }), one)
	x, _ := without(b.whiten(func(j int) float64 { return float64(j) * math.Ln2 }), one)
	rest, slope := without(y, x)
	return (1 + slope) / 2, 0.5 / floats.Norm(x, 2), floats.Dot(rest, rest), floats.Dot(y, y)
}

// company is what a curve has besides Pareto trains.
type company int

const (
	nothing     company = iota
	whiteNoise          // any amount
	shortMemory         // also an exponential autocorrelation; either may be negative, as between On-Off bursts
)

// exponential is the spectrum of one exponential autocorrelation.
type exponential struct {
	energy []float64
	white  []float64 // relative to the trace's, whitened
	unit   []float64 // the part of white that white noise cannot explain, scaled to length 1
}

// exponentials returns those with correlation times from 1 to 2^top.
func (b *band) exponentials(top int, noise []float64) []exponential {
	const perOctave = 16
	all := make([]exponential, top*perOctave)
	for i := range all {
		e := &all[i]
		e.energy = geometricShape(math.Exp2(float64(i+1)/perOctave), len(b.energy)+1)
		for j := range b.energy {
			e.energy[j] = math.Exp2(float64(j+1)) * (e.energy[j] - e.energy[j+1])
		}
		e.white = b.relative(e.energy)
		e.unit, _ = without(e.white, noise)
		floats.Scale(1/floats.Norm(e.unit, 2), e.unit)
	}
	return all
}

func (b *band) relative(energy []float64) []float64 {
	return b.whiten(func(j int) float64 { return energy[j] / b.energy[j] })
}

// mixer fits a spectrum as the sum of Pareto trains, white noise and perhaps one
// exponential autocorrelation. Its vectors are whitened and relative to the trace's
// energies, so that least squares on them is generalised least squares.
type mixer struct {
	*band
	with   company
	trace  []float64     // the trace's own spectrum
	noise  []float64     // that of white noise
	signal []float64     // the part of trace that white noise cannot explain
	others []exponential // to choose from; one of no energy if there is no short memory
	along  []float64     // for each of those, the component of signal along its unit
}

func (b *band) newMixer(with company, top int) *mixer {
	m := &mixer{band: b, with: with, trace: b.relative(b.energy)}
	m.noise = b.whiten(func(j int) float64 { return 1 / b.energy[j] })
	m.signal, _ = without(m.trace, m.noise)
	zeros := make([]float64, len(b.energy))
	m.others = []exponential{{energy: zeros, white: zeros[b.from:], unit: zeros[b.from:]}}
	if with == shortMemory {
		m.others = b.exponentials(top, m.noise)
	}
	for _, e := range m.others {
		m.along = append(m.along, floats.Dot(m.signal, e.unit))
	}
	return m
}

// mix replaces the trains' spectrum by the best mixture that has some of it.
func (m *mixer) mix(shape []float64) {
	trains := m.relative(shape)
	// With white noise projected out, signal ≈ amplitude·x + share·unit is a regression on two vectors.
	x, _ := without(trains, m.noise)
	xDotSignal, xDotX := floats.Dot(x, m.signal), floats.Dot(x, x)
	var (
		best                        *exponential
		amplitude, share, explained float64
	)
	for i, along := range m.along {
		xDotUnit := floats.Dot(x, m.others[i].unit)
		a := (xDotSignal - xDotUnit*along) / (xDotX - xDotUnit*xDotUnit)
		squares := along*along + a*(xDotSignal-xDotUnit*along)
		if a > 0 && squares > explained {
			best, amplitude, share, explained = &m.others[i], a, along-a*xDotUnit, squares
		}
	}
	if best == nil {
		return
	}
	if share != 0 {
		share /= floats.Dot(best.white, best.unit) // from its unit vector back to its spectrum
	}
	rest := floats.AddScaledTo(x, m.trace, -amplitude, trains)
	floats.AddScaled(rest, -share, best.white)
	floor := floats.Dot(rest, m.noise) / floats.Dot(m.noise, m.noise)
	if m.with == whiteNoise {
		floor = max(floor, 0)
	}
	for j := range shape {
		shape[j] = max(amplitude*shape[j]+floor+share*best.energy[j], math.SmallestNonzeroFloat64)
	}
}

// misfit returns the χ² of Pareto trains in the best company. A linear fit gives the
// mixture, which is then judged in logarithms, at its best height.
func (m *mixer) misfit(l pareto) float64 {
	shape := l.spectrum(len(m.energy))
	if m.with != nothing {
		m.mix(shape)
	}
	rest, _ := without(m.whiten(func(j int) float64 { return m.logs[j] - math.Log(shape[j]) }), m.trace)
	return floats.Dot(rest, rest)
}

// The range of the search for (3 − α)/2. Below ½ the trains have short memory.
const (
	lowestSearch  = -0.5
	highestSearch = 1.1
)

// trainFit is the best curve of one kind.
type trainFit struct {
	with    company
	h, chi  float64
	freedom int
	profile func(h float64) float64 // the least χ² at each H
}

// parameters is the number that a curve has: H, the scale and the height of the trains;
// the height of white noise; the height and the time of an exponential autocorrelation.
var parameters = map[company]int{nothing: 3, whiteNoise: 4, shortMemory: 6}

// trains fits curves whose knees stay a margin of octaves below the coarsest scale.
func (b *band) trains(with company, margin int) trainFit {
	const (
		below  = 3  // octaves under the band, from which down the scale hardly matters
		hSteps = 32 // of 0.05
	)
	finest, top := b.from-below, len(b.energy)-margin
	mixture := b.newMixer(with, top)
	f := trainFit{with: with, freedom: b.size() - parameters[with]}
	f.profile = func(h float64) float64 {
		least := math.Inf(1)
		for _, slotted := range []bool{false, true} {
			steps := stepsPerOctave * (top - finest)
			_, chi := minimise(float64(finest), float64(top), steps, func(octave float64) float64 {
				return mixture.misfit(pareto{alpha: 3 - 2*h, scale: math.Exp2(octave), slotted: slotted})
			})
			least = min(least, chi)
		}
		return least
	}
	f.h, f.chi = minimise(lowestSearch, highestSearch, hSteps, f.profile)
	return f
}

// interval returns the range of H whose profile χ² is within the 95% point of the least.
// Trains of short memory have H = ½, whatever their α.
func (f trainFit) interval() (lo, hi float64) {
	limit := f.chi + chi95*inflation(f.chi, f.freedom)
	lo = crossing(f.profile, f.h, lowestSearch, limit)
	hi = crossing(f.profile, f.h, highestSearch, limit)
	return max(lo, 0.5), max(hi, 0.5)
}
