package traffic

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"mgsim/engine/internal/kernel"
)

// event is a moment: the number of a block, and a slot or tick within it.
type event struct {
	block int64
	at    uint64
}

const (
	epoch    = 256     // blocks; the far list is read so rarely that it costs next to nothing
	farthest = 1 << 62 // no event is more blocks ahead
)

// calendar holds future events at a constant cost each. Those of this epoch and
// the next wait in a bucket per block, the others in a list that is read once an
// epoch. Where an event waits depends only on its block and the present one, so
// restoring the list of events restores their order too.
type calendar struct {
	now     int64 // the present block
	limit   int64 // the first block without a bucket
	buckets [2 * epoch][]uint64
	far     []event
	size    int // events in all
	// spare[k] has unused arrays of 2^k events. Buckets give theirs back, or each
	// would come to own one as large as the fullest needs.
	spare [48][][]uint64
}

func (c *calendar) bucket(block int64) *[]uint64 { return &c.buckets[uint64(block)%(2*epoch)] }

// push adds an event that lies the given number of blocks ahead.
func (c *calendar) push(ahead int64, at uint64) {
	c.size++
	if block := c.now + ahead; block < c.limit {
		c.file(block, at)
	} else {
		c.far = append(c.far, event{block, at})
	}
}

// file puts an event into its bucket.
func (c *calendar) file(block int64, at uint64) {
	b := c.bucket(block)
	if len(*b) == cap(*b) {
		larger := append(c.takeArray(max(4*cap(*b), leastRoom)), *b...)
		c.release(b)
		*b = larger
	}
	*b = append(*b, at)
}

// leastRoom is the number of events in the smallest array: two cache lines.
const leastRoom = 16

// takeArray returns an empty array with room for a power of two of events.
func (c *calendar) takeArray(room int) []uint64 {
	spare := &c.spare[bits.TrailingZeros(uint(room))]
	n := len(*spare)
	if n == 0 {
		return make([]uint64, 0, room)
	}
	array := (*spare)[n-1]
	*spare = (*spare)[:n-1]
	return array
}

// release empties a bucket, and keeps its array as a spare.
func (c *calendar) release(b *[]uint64) {
	if cap(*b) > 0 {
		k := bits.TrailingZeros(uint(cap(*b)))
		c.spare[k] = append(c.spare[k], (*b)[:0])
		*b = nil
	}
}

// pushSlot adds an event at a slot that counts from the start of the present block.
func (c *calendar) pushSlot(slot uint64) { c.push(int64(slot/kernel.Block), slot%kernel.Block) }

// pushSlots is pushSlot for many.
func pushSlots[T int64 | uint32](c *calendar, slots []T) {
	for len(slots) > 0 {
		slots = slots[fileWhileThereIsRoom(c, slots):]
		if len(slots) > 0 {
			c.pushSlot(uint64(slots[0]))
			slots = slots[1:]
		}
	}
}

// fileWhileThereIsRoom is the usual case of pushSlots, with no call in its loop. It returns the
// number of slots that it has filed.
func fileWhileThereIsRoom[T int64 | uint32](c *calendar, slots []T) (n int) {
	first, limit := c.now*kernel.Block, (c.limit-c.now)*kernel.Block
	for ; n < len(slots); n++ {
		slot := int64(slots[n])
		b := &c.buckets[uint64(first+slot)/kernel.Block%(2*epoch)]
		room, size := (*b)[:cap(*b)], uint(len(*b))
		if slot >= limit || size >= uint(len(room)) {
			break
		}
		room[size] = uint64(slot) % kernel.Block
		*b = (*b)[:size+1]
	}
	c.size += n
	return n
}

// due returns the offsets of the present block's events. They stay valid until advance,
// or a push to the present block.
func (c *calendar) due() []uint64 { return *c.bucket(c.now) }

// advance drops the present block's events and moves to the next block.
func (c *calendar) advance() {
	done := c.bucket(c.now)
	c.size -= len(*done)
	c.release(done)
	c.now++
	if c.now%epoch == 0 {
		c.limit += epoch
		c.far = slices.DeleteFunc(c.far, func(e event) bool {
			if e.block < c.limit {
				c.file(e.block, e.at)
			}
			return e.block < c.limit
		})
	}
}

// reset empties the calendar, at the start of a block.
func (c *calendar) reset(now int64) { *c = calendar{now: now, limit: (now/epoch + 2) * epoch} }

// packedBytes returns the usual most that a packed event takes: a varint has 7 bits to a byte, and
// two bytes reach 16,383 blocks ahead.
func packedBytes(blockSize uint64) int { return 2 + (bits.Len64(blockSize-1)+6)/7 }

// pack lists the events, each as two varints: the blocks ahead and the offset.
// As JSON numbers, millions of them would take seconds to write.
func (c *calendar) pack(blockSize uint64) []byte {
	data := make([]byte, 0, c.size*packedBytes(blockSize))
	add := func(block int64, at uint64) {
		data = binary.AppendUvarint(binary.AppendUvarint(data, uint64(block-c.now)), at)
	}
	for block := c.now; block < c.limit; block++ {
		for _, at := range *c.bucket(block) {
			add(block, at)
		}
	}
	for _, e := range c.far {
		add(e.block, e.at)
	}
	return data
}

// unpack is the inverse of pack. It reports whether the data are sound.
func (c *calendar) unpack(now int64, data []byte, blockSize uint64) bool {
	c.reset(now)
	for len(data) > 0 {
		ahead, n := binary.Uvarint(data)
		at, m := binary.Uvarint(data[max(n, 0):])
		if n <= 0 || m <= 0 || ahead > farthest || at >= blockSize {
			return false
		}
		c.push(int64(ahead), at)
		data = data[n+m:]
	}
	return true
}
