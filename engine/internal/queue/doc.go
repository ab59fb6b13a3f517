// Package queue takes a queue through blocks of arrivals, and counts what it does. [Slotted]
// runs Lindley's recursion in slots, and [Fluid] follows the content in continuous time.
//
// Each has one plain way that defines the result, and faster ways that give the same counts with
// the loops of package kernel. Package traffic makes the arrivals.
package queue

import "errors"

var errCounts = errors.New("the state of the queue does not fit its model")

// lazy returns *p, which it makes at the first use.
func lazy[T any](p **T) *T {
	if *p == nil {
		*p = new(T)
	}
	return *p
}
