// Package deep estimates the tail and the loss of a queue at levels that no plain run reaches.
//
// Time runs backwards here. Let W(t) be the work that arrived in the last t time units less c·t.
// With a buffer B, which may be infinite, Q > x exactly when W rises above x before it falls to
// x − B (Loynes; Siegmund duality). The traffic is stationary, so W is drawn afresh for each sample.
//
// P(Q > x) is the sum, over slices of the past, of the probability that W first passes x in that
// slice. A sample picks a slice, draws the bursts up to its end from a law under which that is
// likely, and is weighed by the likelihood ratio. The law is computed from the model's own laws: no
// formula for the tail of Q enters. docs/deep-tails.md describes the method.
//
// The files, in the order of reading:
//
//	request, study, run         the call, for a scenario or a sweep, and its workers
//	sums, store                 its intervals, and deep.json
//	queue, class, lengths       the model seen backwards
//	survey, zones, plan         where W passes x; which short bursts become a Brownian motion; the slices
//	slice, bins                 the bursts of a slice, sorted by the work that they bring
//	proposal, lattice, small    the law of a sample: large bursts given their total, the rest tilted
//	sample, walk                drawing the bursts, and following W
//	onoff*, starts, packets     sources that are not Poisson processes of steady bursts
//	tagged                      the unit of work whose loss is asked for
//
// The rest only save time: pilot, roulette, covering, crowd, lundberg (light tails), plain (low levels),
// power and events.
package deep
