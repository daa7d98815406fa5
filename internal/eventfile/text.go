package eventfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/steinwatch/steinwatch/internal/cli"
)

// asText undoes compression and encoding. A byte-order mark overrides the named encoding.
func asText(file io.Reader, encodingName string) (*bufio.Reader, error) {
	raw := bufio.NewReader(file)
	if start, _ := raw.Peek(2); string(start) == "\x1f\x8b" {
		unzipped, err := gzip.NewReader(raw)
		if err != nil {
			return nil, err
		}
		raw = bufio.NewReader(unzipped)
	}
	named := encoding.Nop
	switch start := peek(raw); {
	case bytes.HasPrefix(start, []byte("PK\x03\x04")):
		return nil, errors.New("this is a workbook or a zip archive: save the sheet as CSV")
	case encodingName != "":
		var err error
		if named, err = htmlindex.Get(encodingName); err != nil {
			return nil, cli.Usage(fmt.Errorf("--encoding: %q is not a name such as windows-1252", encodingName))
		}
	case len(start) > 1 && start[1] == 0:
		named = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case len(start) > 1 && start[0] == 0:
		named = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return bufio.NewReaderSize(transform.NewReader(raw, unicode.BOMOverride(named.NewDecoder())), 64<<10), nil
}

// peek returns the next bytes that have arrived, without waiting on a pipe for more.
func peek(r *bufio.Reader) []byte {
	_, _ = r.Peek(1) // an error comes again at the next read
	arrived, _ := r.Peek(r.Buffered())
	return arrived
}
