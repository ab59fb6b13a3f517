// Package replay feeds measured traffic itself to a queue, with no model between.
//
// The queue holds the work W that is still to be served, and serves it in order at the
// capacity c. A packet of size A that arrives a time t after the one before finds
//
//	W' = max(W − c·t, 0)
//
// ahead of it, and waits W'/c before its service begins. It is dropped whole if
// W' + A exceeds the buffer B. The work of an interval arrives likewise at the start of
// its slot, but as much of it is let in as fits. That is a scenario's recursion,
// Q' = min(max(Q − c, 0) + A, B).
package replay

// Link is a queue's capacity and buffer, in the trace's unit of work.
type Link struct {
	Capacity float64 // work per unit of time
	Buffer   float64 // +Inf if there is no limit
	// AfterService reads and limits the content after each slot's service, as a scenario's
	// observe = "after-service" does: Q' = min(max(Q + A − c, 0), B). Packets have no slots, and ignore it.
	AfterService bool
}

// tie is the share by which amounts may differ and count as equal. Content that meets
// a level or the buffer but for the rounding of decimals does not pass it.
const tie = 1e-9

// queue is the state of a link.
type queue struct {
	Link
	content float64 // W
	now     float64 // the time of the latest packet
}

// serve lets some time pass.
func (q *queue) serve(time float64) {
	service := q.Capacity * time
	q.content -= service
	if q.content <= tie*service {
		q.content = 0
	}
}

// offer brings a packet. It returns the work ahead of it, and whether it was let in.
func (q *queue) offer(time, size float64) (ahead float64, admitted bool) {
	q.serve(time - q.now)
	q.now = time
	ahead = q.content
	if ahead+size > q.Buffer*(1+tie) {
		return ahead, false
	}
	q.content += size
	return ahead, true
}

// pour brings the work of the next slot. It returns the work ahead of it, and how much was let in.
func (q *queue) pour(work float64) (ahead, admitted float64) {
	q.serve(1)
	ahead = q.content
	limit := q.Buffer
	if q.AfterService {
		limit += q.Capacity // what this slot serves needs no room
	}
	admitted = work
	if ahead+work > limit*(1+tie) {
		admitted = max(limit-ahead, 0)
	}
	q.content += admitted
	return ahead, admitted
}

// observed returns Q, the content as a slot shows it.
func (q *queue) observed() float64 {
	switch {
	case !q.AfterService:
		return q.content
	case q.content <= q.Capacity*(1+tie):
		return 0
	}
	return q.content - q.Capacity
}
