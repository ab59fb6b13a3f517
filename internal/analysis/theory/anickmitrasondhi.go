package theory

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"mgsim/internal/traits"
	"mgsim/model"
)

// anickMitraSondhi is the spectral solution of a fluid queue whose sources have exponential
// periods. The numbers of active sources form a Markov chain, and
//
//	P(Q > x) = Σ weight·exp(z·x)
//
// over the modes z of a linear differential equation; see fluidModes.
func anickMitraSondhi(m model.Model) ([]Formula, string) {
	const nearOne = 1e-6 // at a load of 1 two modes coincide
	exponential := every(m, "exponential lengths and On periods", func(s model.Source) bool {
		return traits.Exponential(s.Length)
	})
	why := cmp.Or(exponentialSilence(m), exponential, stable(m),
		unless(math.Abs(m.Load()-1) > nearOne, "needs a load that differs from 1"), canQueue(m))
	if why != "" {
		return nil, why
	}
	return solveMarkov(m, solveFluid)
}

// spectralNoise is the sum of modes below which rounding leaves fewer than 4 digits.
const spectralNoise = 1e-10

func solveFluid(m model.Model, rare rarity) (markovSolution, string) {
	states, cut := fluidStates(m, rare)
	if states == nil {
		return markovSolution{}, tooLarge
	}
	fills := slices.ContainsFunc(states, func(s fluidState) bool { return s.drift > 0 })
	drains := slices.ContainsFunc(states, func(s fluidState) bool { return s.drift < 0 })
	if !fills || !drains {
		return markovSolution{}, "needs rates both above and below the capacity that are not vanishingly rare"
	}
	modes, lost, ok := fluidModes(m, states)
	if !ok {
		return markovSolution{}, "the spectral solution is ill-conditioned"
	}
	// Without a top, the slowest mode is factored out, so that deep levels keep their digits.
	slowest := 0.0
	if !m.Finite() {
		slowest = slices.MaxFunc(modes, func(a, b mode) int { return cmp.Compare(a.z, b.z) }).z
	}
	solution := markovSolution{source: "Anick, Mitra and Sondhi, as cited by Boxma", cut: cut, loss: math.NaN()}
	solution.logTail = func(x float64) float64 {
		if x >= m.Buffer {
			return math.Inf(-1)
		}
		sum := 0.0
		for _, k := range modes {
			sum += k.weight * math.Exp(k.exponent(x, m.Buffer)-slowest*x)
		}
		logP := math.Log(sum) + slowest*x
		if sum < spectralNoise || cut && logP < math.Log(rare.floor()) {
			return math.NaN()
		}
		return min(logP, 0)
	}
	reliable := !math.IsNaN(solution.logTail(0))
	solution.moment = func(order int) float64 {
		if !reliable {
			return math.NaN()
		}
		sum := 0.0
		for _, k := range modes {
			sum += k.weight * k.moment(order, m.Buffer)
		}
		return sum
	}
	if loss := lost / m.MeanRate(); loss > spectralNoise {
		solution.loss = loss
	}
	return solution, ""
}

// fluidState is a number of active sources for each class.
type fluidState struct {
	active []int
	share  float64 // stationary probability
	drift  float64 // offered rate less the capacity
}

// wakeRate returns the rate at which a class with so many active gains one.
func wakeRate(s model.Source, active int) float64 {
	if traits.Alternating(s) {
		return float64(s.Count-active) / model.Mean(s.Off)
	}
	return s.ArrivalRate
}

// fluidStates lists the states that are not rare, or returns nil if they are too
// many. The chain is reversible, so those that remain keep their proportions.
func fluidStates(m model.Model, rare rarity) (states []fluidState, cut bool) {
	const (
		mostActive = 1e4   // on average; far fewer than this already need more than mostPhases
		noDrift    = 1e-10 // of the capacity: rounding
	)
	states = []fluidState{{share: 1, drift: -m.Capacity}}
	for _, s := range m.Sources {
		if s.MeanActive() > mostActive {
			return nil, true
		}
		// By detailed balance, up to a number that is rarer than any rarity.
		logShares, most := []float64{0}, 2*s.MeanActive()+100
		for k := 0; wakeRate(s, k) > 0 && float64(k) < most; k++ {
			logShares = append(logShares, logShares[k]+math.Log(wakeRate(s, k)*model.Mean(s.Length)/float64(k+1)))
		}
		total := floats.LogSumExp(logShares)
		var grown []fluidState
		for _, state := range states {
			for k, logShare := range logShares {
				share := state.share * math.Exp(logShare-total)
				if share < float64(rare) {
					cut = true
					continue
				}
				if len(grown) == mostPhases {
					return nil, true
				}
				grown = append(grown, fluidState{
					active: append(slices.Clone(state.active), k),
					share:  share,
					drift:  state.drift + float64(k)*s.Rate,
				})
			}
		}
		states = grown
	}
	for i := range states {
		if math.Abs(states[i].drift) < noDrift*m.Capacity {
			states[i].drift = 0
		}
	}
	// Those without drift go last.
	slices.SortStableFunc(states, func(a, b fluidState) int {
		return cmp.Compare(math.Abs(b.drift), math.Abs(a.drift))
	})
	return states, cut
}

// symmetricGenerator returns minus the generator, scaled by the roots of the shares.
func symmetricGenerator(m model.Model, states []fluidState) *mat.Dense {
	g := mat.NewDense(len(states), len(states), nil)
	for i, from := range states {
		for class, s := range m.Sources {
			more := slices.Clone(from.active)
			more[class]++
			j := slices.IndexFunc(states, func(to fluidState) bool { return slices.Equal(to.active, more) })
			if j < 0 {
				continue
			}
			up, down := wakeRate(s, from.active[class]), float64(more[class])/model.Mean(s.Length)
			g.Set(i, j, -math.Sqrt(up*down))
			g.Set(j, i, -math.Sqrt(up*down))
			g.Set(i, i, g.At(i, i)+up)
			g.Set(j, j, g.At(j, j)+down)
		}
	}
	return g
}

// mode is a term weight·e^(z·x) of P(Q > x). One that grows counts from the top.
type mode struct {
	z, weight float64
	shape     []float64 // its part of y, by state
}

func (k mode) exponent(x, buffer float64) float64 {
	if k.z > 0 {
		x -= buffer
	}
	return k.z * x
}

// moment returns what the mode, without its weight, adds to E[Q] = ∫ P(Q > x) dx or to
// E[Q²] = ∫ 2x·P(Q > x) dx. It is NaN for other orders.
func (k mode) moment(order int, buffer float64) float64 {
	decay := math.Abs(k.z)
	plain, first := 1/decay, 1/(decay*decay) // ∫ e^(−decay·y) dy and ∫ y·e^(−decay·y) dy
	if finite(buffer) {
		w := complex(-decay*buffer, 0)
		plain = buffer * real(exprel(w))
		first = buffer * buffer * real(exprel(w)-exprel2(w))
		if decay*buffer > 1 { // that difference would cancel
			first = (plain - buffer*math.Exp(-decay*buffer)) / decay
		}
	}
	switch {
	case order == 1:
		return plain
	case order == 2 && k.z > 0: // y = buffer − x
		return 2 * (buffer*plain - first)
	case order == 2:
		return 2 * first
	}
	return math.NaN()
}

// eigen returns the rising eigenvalues of a symmetric matrix, and its vectors as columns.
func eigen(a mat.Matrix) (values []float64, vectors *mat.Dense, ok bool) {
	n, _ := a.Dims()
	var e mat.EigenSym
	if !e.Factorize(mat.NewSymDense(n, mat.DenseCopyOf(a).RawMatrix().Data), true) {
		return nil, nil, false
	}
	vectors = new(mat.Dense)
	e.VectorsTo(vectors)
	return e.Values(nil), vectors, true
}

// fluidModes solves D·y′ = −G·y for y_i(x) = P(Q > x, state i)/√share_i, with the
// drifts D and the symmetric generator G. For G = L·Lᵀ the exponents are the
// eigenvalues of the symmetric −Lᵀ·D⁻¹·L. It also returns the rate of loss.
func fluidModes(m model.Model, states []fluidState) (modes []mode, lost float64, ok bool) {
	all := len(states)
	n := slices.IndexFunc(states, func(s fluidState) bool { return s.drift == 0 }) // the states with a drift
	if n < 0 {
		n = all
	}
	roots := mat.NewVecDense(all, nil)
	for i, s := range states {
		roots.SetVec(i, math.Sqrt(s.share))
	}
	full := symmetricGenerator(m, states)
	g := mat.DenseCopyOf(full.Slice(0, n, 0, n))
	output := mat.VecDenseCopyOf(roots.SliceVec(0, n)) // P(Q > x) is output·y(x)
	if n < all {                                       // states without drift follow the others
		var follow, change mat.Dense
		if follow.Solve(full.Slice(n, all, n, all), full.Slice(n, all, 0, n)) != nil {
			return nil, 0, false
		}
		change.Mul(full.Slice(0, n, n, all), &follow)
		g.Sub(g, &change)
		var extra mat.VecDense
		extra.MulVec(follow.T(), roots.SliceVec(n, all))
		output.SubVec(output, &extra)
	}
	values, vectors, ok := eigen(g)
	if !ok {
		return nil, 0, false
	}
	var l, scaled, inner, shapes mat.Dense
	// The first eigenvalue, 0, belongs to the stationary law, and L does without it.
	rootOfValue := func(_, j int, v float64) float64 { return v * math.Sqrt(max(values[j+1], 0)) }
	l.Apply(rootOfValue, vectors.Slice(0, n, 1, n))
	scaled.Apply(func(i, _ int, v float64) float64 { return -v / states[i].drift }, &l)
	inner.Mul(l.T(), &scaled)
	values, vectors, ok = eigen(&inner)
	if !ok {
		return nil, 0, false
	}
	shapes.Mul(&scaled, vectors)
	for k, z := range values {
		if z < 0 || m.Finite() { // without a top, only a mode that decays can take part
			shape := mat.Col(nil, k, &shapes)
			floats.Scale(1/floats.Norm(shape, 2), shape)
			modes = append(modes, mode{z: z, shape: shape})
		}
	}
	if m.Finite() {
		modes = append(modes, mode{z: 0, shape: roots.RawVector().Data[:n]})
	}
	lost, ok = fitBoundaries(m, states[:n], modes, output.RawVector().Data)
	return modes, lost, ok
}

// fitBoundaries weighs the modes so that a filling queue is never empty, and a
// draining one never full. It returns the rate of loss: the drift while the queue is full.
func fitBoundaries(m model.Model, states []fluidState, modes []mode, output []float64) (lost float64, ok bool) {
	var rows, targets []float64
	for i, s := range states {
		x, target := 0.0, math.Sqrt(s.share)
		if s.drift < 0 {
			x, target = m.Buffer, 0
		}
		if math.IsInf(x, 1) {
			continue
		}
		targets = append(targets, target)
		for _, k := range modes {
			rows = append(rows, k.shape[i]*math.Exp(k.exponent(x, m.Buffer)))
		}
	}
	size := len(modes)
	if size != len(targets) {
		return 0, false
	}
	var amounts mat.VecDense
	if err := amounts.SolveVec(mat.NewDense(size, size, rows), mat.NewVecDense(size, targets)); err != nil {
		return 0, false
	}
	for j, k := range modes {
		modes[j].weight = amounts.AtVec(j) * floats.Dot(k.shape, output)
		atTop := amounts.AtVec(j) * math.Exp(k.exponent(m.Buffer, m.Buffer))
		for i, s := range states {
			lost += max(s.drift, 0) * math.Sqrt(s.share) * atTop * k.shape[i]
		}
	}
	return lost, true
}
