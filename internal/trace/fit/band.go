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
	alone       company = iota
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

// misfit returns the χ² of Pareto trains in the best company, as a function of
// their law. A linear fit gives the mixture, which is then judged in logarithms.
func (b *band) misfit(with company, top int) func(pareto) float64 {
	one := b.relative(b.energy)
	noise := b.whiten(func(j int) float64 { return 1 / b.energy[j] })
	signal, _ := without(one, noise)
	none := make([]float64, len(b.energy))
	others := []exponential{{none, none[b.from:], none[b.from:]}}
	if with == shortMemory {
		others = b.exponentials(top, noise)
	}
	along := make([]float64, len(others))
	for i, e := range others {
		along[i] = floats.Dot(signal, e.unit)
	}
	mix := func(shape []float64) {
		trains := b.relative(shape)
		x, _ := without(trains, noise)
		xs, xx := floats.Dot(x, signal), floats.Dot(x, x)
		var other *exponential
		var amplitude, share, explained float64
		for i := range others {
			xu := floats.Dot(x, others[i].unit)
			a := (xs - xu*along[i]) / (xx - xu*xu)
			if gain := along[i]*along[i] + a*(xs-xu*along[i]); a > 0 && gain > explained {
				other, amplitude, share, explained = &others[i], a, along[i]-a*xu, gain
			}
		}
		if other == nil {
			return
		}
		if share != 0 {
			share /= floats.Dot(other.white, other.unit)
		}
		floats.AddScaledTo(x, one, -amplitude, trains)
		floats.AddScaled(x, -share, other.white)
		floor := floats.Dot(x, noise) / floats.Dot(noise, noise)
		if with == whiteNoise {
			floor = max(floor, 0)
		}
		for j := range shape {
			shape[j] = max(amplitude*shape[j]+floor+share*other.energy[j], math.SmallestNonzeroFloat64)
		}
	}
	return func(l pareto) float64 {
		shape := l.spectrum(len(b.energy))
		if with != alone {
			mix(shape)
		}
		rest, _ := without(b.whiten(func(j int) float64 { return b.logs[j] - math.Log(shape[j]) }), one)
		return floats.Dot(rest, rest)
	}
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

// trains fits curves whose knees stay some octaves below the coarsest scale.
func (b *band) trains(with company, margin int) trainFit {
	top := len(b.energy) - margin
	misfit, finest := b.misfit(with, top), b.from-3
	f := trainFit{with: with, freedom: b.size() - []int{3, 4, 6}[with]}
	f.profile = func(h float64) float64 {
		least := math.Inf(1)
		for _, slotted := range []bool{false, true} {
			_, chi := minimise(float64(finest), float64(top), 3*(top-finest), func(octave float64) float64 {
				return misfit(pareto{3 - 2*h, math.Exp2(octave), slotted})
			})
			least = min(least, chi)
		}
		return least
	}
	f.h, f.chi = minimise(lowestSearch, highestSearch, 32, f.profile)
	return f
}

func (f trainFit) interval() (lo, hi float64) {
	limit := f.chi + chi95*inflation(f.chi, f.freedom)
	return max(crossing(f.profile, f.h, lowestSearch, limit), 0.5), max(crossing(f.profile, f.h, highestSearch, limit), 0.5)
}
