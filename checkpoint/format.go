package checkpoint

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"sync"

	"github.com/klauspost/compress/zstd"
)

// header begins every file. It is a skippable zstd frame, so that zstd tools read the file as
// it is. Later releases must keep it, so that this one can tell their files from damage.
type header struct {
	Frame, FrameSize uint32
	Name             [8]byte
	Version          Version
	Packed, Plain    uint64 // bytes of the zstd frame that follows, and of the JSON in it
	Sum              [sha256.Size]byte
}

const (
	skippableFrame = 0x184d2a50 // RFC 8878, section 3.1.2
	headerSize     = 72
	frameSize      = headerSize - 8 // Frame and FrameSize do not count
	sumOffset      = headerSize - sha256.Size

	// maxPlain bounds the memory that reading any file takes. It is several times the state of
	// the largest model that mgsim runs.
	maxPlain = 1 << 30
)

var name = [8]byte([]byte("mgsimckp"))

// errDamaged marks a file that is not as it was written.
var errDamaged = errors.New("damaged")

// checksum covers the whole file but the sum itself.
func checksum(file []byte) [sha256.Size]byte {
	h := sha256.New()
	h.Write(file[:sumOffset])
	h.Write(file[headerSize:])
	return [sha256.Size]byte(h.Sum(nil))
}

// idleEncoders has the encoders that no save is using. A save takes one for itself, so that no
// save waits for another.
var idleEncoders sync.Pool

func takeEncoder() (*zstd.Encoder, error) {
	if encoder, ok := idleEncoders.Get().(*zstd.Encoder); ok {
		return encoder, nil
	}
	const window = 1 << 17 // a state is mostly random numbers, in which a longer window finds nothing
	return zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1),
		zstd.WithWindowSize(window), zstd.WithLowerEncoderMem(true))
}

// seal returns the bytes of the file that holds some JSON.
func seal(plain []byte, version Version) ([]byte, error) {
	if len(plain) > maxPlain {
		return nil, fmt.Errorf("the state takes %d bytes, and the limit is %d", len(plain), maxPlain)
	}
	encoder, err := takeEncoder()
	if err != nil {
		return nil, err
	}
	defer idleEncoders.Put(encoder)
	file := encoder.EncodeAll(plain, make([]byte, headerSize, headerSize+encoder.MaxEncodedSize(len(plain))))
	h := header{
		Frame: skippableFrame, FrameSize: frameSize, Name: name, Version: version,
		Packed: uint64(len(file) - headerSize), Plain: uint64(len(plain)),
	}
	if _, err := binary.Encode(file, binary.LittleEndian, h); err != nil {
		return nil, err
	}
	sum := checksum(file)
	copy(file[sumOffset:], sum[:])
	return file, nil
}

// sealed is a file whose checksum is right.
type sealed struct {
	header
	packed []byte
}

// verify checks the bytes of a file. Its error wraps errDamaged or ErrNewer.
func verify(file []byte, known Version) (sealed, error) {
	var h header
	if _, err := binary.Decode(file, binary.LittleEndian, &h); err != nil {
		return sealed{}, fmt.Errorf("%w: it is cut off after %d bytes", errDamaged, len(file))
	}
	packed := file[headerSize:]
	switch {
	case h.Frame != skippableFrame || h.Name != name:
		return sealed{}, fmt.Errorf("%w: it does not begin as a checkpoint does", errDamaged)
	case h.Packed != uint64(len(packed)):
		return sealed{}, fmt.Errorf("%w: it has %d bytes of data, not %d", errDamaged, len(packed), h.Packed)
	case h.Sum != checksum(file):
		return sealed{}, fmt.Errorf("%w: its checksum is wrong", errDamaged)
	case h.Version.Format > known.Format || h.Version.Stream > known.Stream:
		return sealed{}, fmt.Errorf("%w: it has format %d and stream %d, "+
			"and this program knows %d and %d; use a newer one",
			ErrNewer, h.Version.Format, h.Version.Stream, known.Format, known.Stream)
	case h.Plain > maxPlain:
		return sealed{}, fmt.Errorf("%w: it claims a state of %d bytes", errDamaged, h.Plain)
	}
	return sealed{header: h, packed: packed}, nil
}

// unpack returns the JSON.
func (s sealed) unpack() ([]byte, error) {
	const leastLimit = 1 << 20 // the limit holds for the window too, which may be larger than a small state
	decoder, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1),
		zstd.WithDecoderMaxMemory(max(s.Plain, leastLimit)))
	if err != nil {
		return nil, err
	}
	defer decoder.Close()
	plain, err := decoder.DecodeAll(s.packed, nil)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errDamaged, err)
	}
	return plain, nil
}

// read verifies the file at a path.
func read(path string, known Version) (sealed, error) {
	if info, err := os.Stat(path); err == nil && info.Size() > 2*maxPlain {
		return sealed{}, fmt.Errorf("%w: it is too large", errDamaged)
	}
	file, err := os.ReadFile(path)
	if err != nil {
		return sealed{}, err
	}
	return verify(file, known)
}

// readJSON returns the JSON in the file at a path, and the version that wrote it.
func readJSON(path string, known Version) ([]byte, Version, error) {
	s, err := read(path, known)
	if err != nil {
		return nil, Version{}, err
	}
	plain, err := s.unpack()
	return plain, s.Version, err
}
