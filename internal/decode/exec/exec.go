// Package exec runs a user's program as a decoder, over the protocol of
// docs/your-decoder.md.
package exec

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/siso"
)

// maxBatch is the most LLRs in one request, so that a slow program still
// answers within its time.
const maxBatch = 1 << 13

// Decoder is a child process, which starts when it is first needed.
type Decoder struct {
	command []string
	code    *code.Code
	timeout time.Duration

	mu          sync.Mutex // guards process and interrupted, for Interrupt
	process     *exec.Cmd
	interrupted bool

	stdin   io.WriteCloser
	stdout  *os.File
	stderr  tail
	exited  chan struct{}
	failure error

	request, reply []byte
	values         []float64
}

// New returns a decoder that runs command, and waits so long for each answer.
// echo, if set, gets a copy of its standard error.
func New(command []string, c *code.Code, timeout time.Duration, echo io.Writer) *Decoder {
	return &Decoder{command: command, code: c, timeout: timeout, stderr: tail{echo: echo}}
}

func (d *Decoder) start() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.interrupted {
		return errors.New("it was interrupted")
	}
	cmd := exec.Command(d.command[0], d.command[1:]...)
	// A pipe of our own can still be read after the child has been waited for.
	read, write, err := os.Pipe()
	if err != nil {
		return err
	}
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = write, &d.stderr, 200*time.Millisecond
	isolate(cmd)
	if d.stdin, err = cmd.StdinPipe(); err == nil {
		err = cmd.Start()
	}
	_ = write.Close()
	if err != nil {
		_ = read.Close()
		return fmt.Errorf("it cannot start: %w; check its #! line, and that it is built for this machine", err)
	}
	d.process, d.stdout, d.exited = cmd, read, make(chan struct{})
	go func() {
		_ = cmd.Wait() // the outcome is read from ProcessState
		kill(cmd)      // whatever it started
		close(d.exited)
	}()

	checks := d.code.ParityCheck()
	d.request = fmt.Appendf(d.request[:0], "sisometer 1 %d %d %d\n", d.code.N(), d.code.K(), len(checks))
	for _, row := range checks {
		for _, bit := range row {
			d.request = append(d.request, '0'+bit)
		}
		d.request = append(d.request, '\n')
	}
	return nil
}

// exchange sends one request, and returns the answer's values.
func (d *Decoder) exchange(verb string, llr []float64, perFrame int) ([]float64, error) {
	if d.failure == nil && d.exited == nil {
		d.failure = d.start()
	}
	if d.failure != nil {
		return nil, d.failure
	}
	frames := len(llr) / d.code.N()
	d.request = fmt.Appendf(d.request, "%s %d\n", verb, frames)
	for _, x := range llr {
		d.request = binary.LittleEndian.AppendUint64(d.request, math.Float64bits(x))
	}
	want := 4 + 8*frames*perFrame
	d.reply = slices.Grow(d.reply[:0], want)[:want]

	var late atomic.Bool
	timer := time.AfterFunc(d.timeout, func() {
		late.Store(true)
		d.Interrupt()
	})
	// Write beside the read: a child may answer before it has read everything.
	written := make(chan struct{})
	go func() {
		_, _ = d.stdin.Write(d.request) // a failure shows as a short answer
		close(written)
	}()
	got, err := io.ReadFull(d.stdout, d.reply[:4])
	inStep := err != nil || bytes.Equal(d.reply[:4], []byte("out\n"))
	if err == nil && inStep {
		got, err = io.ReadFull(d.stdout, d.reply[4:])
		got += 4
	}
	if err == nil && inStep {
		<-written
	}
	timer.Stop()

	got = max(got-4, 0)
	switch {
	case !inStep:
		return nil, outOfStep{d.fail(fmt.Sprintf("its answer began with %q, not the line \"out\": it prints to standard output (use standard error), "+
			"or its last answer was too long; %s", d.reply[:4], valueFormat))}
	case late.Load():
		return nil, d.fail(fmt.Sprintf("it sent %d of %d values in %v; it must answer in full and flush its output, "+
			"or be given a longer Programs.Timeout", got/8, want/8, d.timeout))
	case err != nil:
		d.wait(time.Second)
		return nil, d.fail(fmt.Sprintf("it stopped after sending %d of %d values", got/8, want/8))
	}
	if looksLikeText(d.reply[4:]) {
		return nil, d.fail(fmt.Sprintf("it answered in text, %.24q; %s", d.reply[4:], valueFormat))
	}
	d.request, d.values = d.request[:0], d.values[:0]
	for b := range slices.Chunk(d.reply[4:], 8) {
		d.values = append(d.values, math.Float64frombits(binary.LittleEndian.Uint64(b)))
	}
	if at := slices.IndexFunc(d.values, math.IsNaN); at >= 0 {
		return nil, d.fail(fmt.Sprintf("it answered NaN for value %d of a frame whose input was %.6g",
			at%perFrame, llr[at/perFrame*d.code.N():][:d.code.N()]))
	}
	return d.values, nil
}

// outOfStep is the failure of a program that wrote more than was asked.
type outOfStep struct{ error }

// OutOfStep reports whether err says that a program wrote more than was asked. What
// was read as its earlier answers may then have been anything, so no result stands.
func OutOfStep(err error) bool { return errors.As(err, new(outOfStep)) }

const valueFormat = "an answer is the line \"out\" and then 8 bytes for each value, as little-endian float64"

// looksLikeText reports whether an answer is numbers in print. Read as float64 they
// would all be under 1e-14 or over 1e19, which no real answer of 4 values is.
func looksLikeText(answer []byte) bool {
	return len(answer) >= 32 && len(bytes.Trim(answer, "0123456789+-.,;eE[]infINF \t\r\n")) == 0
}

func (d *Decoder) wait(limit time.Duration) (exited bool) {
	select {
	case <-d.exited:
		return true
	case <-time.After(limit):
		return false
	}
}

// fail ends the child, and describes the failure with its last words.
func (d *Decoder) fail(what string) error {
	if d.wait(20*time.Millisecond) && !d.wasInterrupted() {
		what += " (" + d.process.ProcessState.String() + ")"
	}
	d.Interrupt()
	<-d.exited
	d.failure = errors.New(what + "; " + d.stderr.lastWords())
	return d.failure
}

func (d *Decoder) wasInterrupted() bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.interrupted
}

// batches runs each on parts of llr that fit a request. at is in frames.
func (d *Decoder) batches(llr []float64, each func(at int, part []float64) error) error {
	n, at := d.code.N(), 0
	if len(llr)%n != 0 {
		return fmt.Errorf("%d LLRs are not whole frames; give a multiple of %d", len(llr), n)
	}
	for part := range slices.Chunk(llr, maxBatch/n*n) {
		if err := each(at, part); err != nil {
			return err
		}
		at += len(part) / n
	}
	return nil
}

// Decode implements [siso.Decoder].
func (d *Decoder) Decode(ext, llr []float64) error {
	return d.batches(llr, func(at int, part []float64) error {
		values, err := d.exchange("decode", part, d.code.N())
		copy(ext[at*d.code.N():], values)
		return err
	})
}

// DecodeBlocks implements [siso.BlockDecoder].
func (d *Decoder) DecodeBlocks(dst []siso.Block, llr []float64) error {
	n := d.code.N()
	return d.batches(llr, func(at int, part []float64) error {
		values, err := d.exchange("block", part, n+1)
		for frame := range slices.Chunk(values, n+1) {
			for j, bit := range frame[:n] {
				if bit != 0 && bit != 1 {
					return d.fail(fmt.Sprintf("it answered %v for bit %d of a block; a bit is 0 or 1", bit, j))
				}
				dst[at].Word[j] = byte(bit)
			}
			dst[at].Wrong = frame[n]
			at++
		}
		return err
	})
}

// Interrupt kills the child and all that it started. It may be called at any time.
func (d *Decoder) Interrupt() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.interrupted = true
	if d.process == nil {
		return
	}
	select {
	case <-d.exited:
	default:
		kill(d.process)
	}
	_ = d.stdout.SetReadDeadline(time.Now()) // in case a stray process holds the pipe
}

// Close ends the child's input, and kills it if it has not left within a second. It
// fails if the child wrote more than was asked. In any answer but the last, the next
// exchange would have seen that.
func (d *Decoder) Close() (err error) {
	if d.exited == nil {
		return nil
	}
	_ = d.stdin.Close()
	clean := d.failure == nil && !d.wasInterrupted()
	extra := make(chan []byte, 1)
	go func() {
		surplus := make([]byte, 24)
		n, _ := io.ReadAtLeast(d.stdout, surplus, 1) // the end of the output is what should come
		extra <- surplus[:n]
	}()
	var surplus []byte
	select {
	case surplus = <-extra:
	case <-time.After(time.Second):
	}
	if len(surplus) > 0 && clean {
		err = outOfStep{d.fail(fmt.Sprintf("its last answer was too long, or it prints to standard output as it ends: %q came after the last value; %s", surplus, valueFormat))}
	}
	if !d.wait(100*time.Millisecond) && (err != nil || surplus == nil || !d.wait(time.Second)) {
		d.Interrupt()
		<-d.exited
	}
	return errors.Join(err, d.stdout.Close())
}
