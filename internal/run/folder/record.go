package folder

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"sync"

	"github.com/klauspost/compress/zstd"

	"mgsim/engine"
	"mgsim/internal/base/input"
	"mgsim/model"
)

// CheckpointFormat is the version of the files that this release writes.
const CheckpointFormat = 1

// Record is the content of a checkpoint.
type Record struct {
	Model   string        `json:"model"` // the scenario's hash
	Seed    uint64        `json:"seed"`
	Replica int           `json:"replica"`
	Tally   engine.Tally  `json:"tally"` // at the horizon, if the replica has reached it
	State   *engine.State `json:"state"` // at the last whole block
}

// header is a skippable zstd frame, so that zstd tools read the file as it is.
// Later formats must keep it, so that this release can tell them from damage.
type header struct {
	Frame, FrameSize uint32
	Name             [8]byte
	Format, Stream   uint32
	Packed, Plain    uint64 // bytes of the zstd frame that follows, and of the JSON in it
	Sum              [sha256.Size]byte
}

const (
	skippable  = 0x184d2a50
	headerSize = 72
	maxPlain   = 1 << 30 // several times the state of the most active trains that a model may have
)

var name = [8]byte([]byte("mgsimckp"))

// errDamaged marks a file that is not as it was written.
var errDamaged = errors.New("damaged")

// checksum covers the whole file but the sum itself.
func checksum(file []byte) [sha256.Size]byte {
	h := sha256.New()
	h.Write(file[:headerSize-sha256.Size])
	h.Write(file[headerSize:])
	return [sha256.Size]byte(h.Sum(nil))
}

var encoder = sync.OnceValues(func() (*zstd.Encoder, error) {
	return zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(2),
		zstd.WithWindowSize(1<<17), zstd.WithLowerEncoderMem(true))
})

// Encode returns the bytes of the record's file.
func (r *Record) Encode() ([]byte, error) {
	plain, err := json.Marshal(r)
	if err != nil {
		return nil, err
	}
	return seal(plain, CheckpointFormat, engine.StreamVersion)
}

func seal(plain []byte, format, stream uint32) ([]byte, error) {
	if len(plain) > maxPlain {
		return nil, fmt.Errorf("the state of a replica takes %d bytes, more than a checkpoint holds", len(plain))
	}
	packer, err := encoder()
	if err != nil {
		return nil, err
	}
	file := packer.EncodeAll(plain, make([]byte, headerSize))
	h := header{
		Frame: skippable, FrameSize: headerSize - 8, Name: name, Format: format, Stream: stream,
		Packed: uint64(len(file) - headerSize), Plain: uint64(len(plain)),
	}
	if _, err := binary.Encode(file, binary.LittleEndian, h); err != nil {
		return nil, err
	}
	sum := checksum(file)
	copy(file[headerSize-sha256.Size:], sum[:])
	return file, nil
}

// decode reads a file. Its error is errDamaged, or bad input for a file from a later release.
func decode(file []byte) (*Record, error) {
	var h header
	if _, err := binary.Decode(file, binary.LittleEndian, &h); err != nil {
		return nil, fmt.Errorf("%w: it is cut off after %d bytes", errDamaged, len(file))
	}
	switch packed := uint64(len(file) - headerSize); {
	case h.Frame != skippable || h.Name != name:
		return nil, fmt.Errorf("%w: it does not begin as a checkpoint does", errDamaged)
	case h.Packed != packed:
		return nil, fmt.Errorf("%w: it has %d bytes of data, not %d", errDamaged, packed, h.Packed)
	case h.Sum != checksum(file) || h.Plain > maxPlain:
		return nil, fmt.Errorf("%w: its checksum is wrong", errDamaged)
	case h.Format > CheckpointFormat || h.Stream > engine.StreamVersion:
		return nil, input.Errorf("it has format %d and stream %d, and this mgsim knows %d and %d; use a newer one",
			h.Format, h.Stream, CheckpointFormat, engine.StreamVersion)
	}
	r, err := unpack(file[headerSize:], h.Plain)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errDamaged, err)
	}
	return r, nil
}

func unpack(packed []byte, size uint64) (*Record, error) {
	// The limit holds for the window too, which may be rounded up from the size.
	unpacker, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(max(size, 1<<20)))
	if err != nil {
		return nil, err
	}
	defer unpacker.Close()
	plain, err := unpacker.DecodeAll(packed, nil)
	if err != nil {
		return nil, err
	}
	if bytes.Count(plain, []byte("{")) > 2*model.MaxSources { // each would take far more memory than text
		return nil, errors.New("it has too many sources")
	}
	var r Record
	if err := json.Unmarshal(plain, &r); err != nil {
		return nil, err
	}
	if r.State == nil {
		return nil, errors.New("it has no state")
	}
	return &r, nil
}
