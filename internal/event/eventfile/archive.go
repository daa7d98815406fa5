package eventfile

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
)

// mostUnpackedBytes bounds what must be unpacked whole before it can be read.
const mostUnpackedBytes = 1 << 30

// withWhole gives a file to a format that is read from its end. Unless the file
// is on disk as it is, it is copied there.
func withWhole(file io.Reader, whole *io.SectionReader, read func(*io.SectionReader) error) error {
	if whole != nil {
		return read(whole)
	}
	copied, err := newScratch()
	if err != nil {
		return fmt.Errorf("copy it to a temporary file: %w", err)
	}
	defer copied.discard()
	size, err := io.Copy(copied, io.LimitReader(file, mostUnpackedBytes+1))
	if err != nil {
		return fmt.Errorf("copy it to a temporary file: %w", err)
	}
	if size > mostUnpackedBytes {
		return errors.New("this format may have 1 GiB when it is piped or packed: save it as a plain file")
	}
	return read(io.NewSectionReader(copied, 0, size))
}

func isZip(start []byte) bool {
	return bytes.HasPrefix(start, []byte("PK\x03\x04")) || bytes.HasPrefix(start, []byte("PK\x05\x06"))
}

// readZip reads a workbook, which is a zip archive too, or the table in an archive.
func (r *reading) readZip(whole *io.SectionReader) error {
	archive, err := zip.NewReader(whole, whole.Size())
	if err != nil {
		return fmt.Errorf("it starts as a zip archive or an xlsx workbook, and is cut short or damaged: %w", err)
	}
	has := func(name string) bool {
		return slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.EqualFold(f.Name, name) })
	}
	switch {
	case has("xl/workbook.bin"):
		return errors.New("this workbook is in the xlsb format: save it as xlsx or CSV")
	case has("[Content_Types].xml"):
		return r.readWorkbook(whole)
	case has("mimetype") && has("content.xml"):
		return errors.New("this is an OpenDocument file: save it as xlsx or CSV")
	case r.zipped:
		return errors.New("this is a zip archive inside another: unpack it first")
	}
	member, err := r.chooseMember(archive.File)
	if err != nil {
		return err
	}
	if err := r.readMember(member, len(archive.File) > 1); err != nil {
		return fmt.Errorf("%q: %w", member.Name, err)
	}
	return nil
}

// chooseMember returns the file that --sheet names, or the only one that can be a table.
func (r *reading) chooseMember(members []*zip.File) (*zip.File, error) {
	members = slices.DeleteFunc(slices.Clone(members), isClutter)
	named := slices.IndexFunc(members, func(f *zip.File) bool { return f.Name == r.Sheet })
	if named >= 0 && r.Sheet != "" {
		r.Sheet = "" // it does not name a sheet too
		return members[named], nil
	}
	tables := withEnding(members, ".csv", ".tsv", ".tab", ".json", ".jsonl", ".ndjson", ".xlsx", ".parquet", ".gz")
	if len(tables) == 0 {
		tables = withEnding(members, ".txt", ".dat")
	}
	if len(tables) == 0 {
		tables = members
	}
	switch {
	case len(tables) == 0:
		return nil, errors.New("the zip archive is empty")
	case r.Sheet != "" && (len(tables) > 1 || len(withEnding(tables, ".xlsx")) == 0):
		return nil, usagef("--sheet: %q is not one of %.80q", r.Sheet, memberNames(members))
	case len(tables) > 1:
		return nil, usagef("the zip archive has several files: choose from %.80q with --sheet NAME", memberNames(tables))
	}
	return tables[0], nil
}

// isClutter reports whether a member is a folder, or what an operating system adds.
func isClutter(f *zip.File) bool {
	return f.FileInfo().IsDir() || strings.HasPrefix(f.Name, "__MACOSX/") || strings.HasPrefix(path.Base(f.Name), ".")
}

func withEnding(members []*zip.File, endings ...string) (found []*zip.File) {
	for _, member := range members {
		if slices.Contains(endings, strings.ToLower(path.Ext(member.Name))) {
			found = append(found, member)
		}
	}
	return found
}

func memberNames(members []*zip.File) (names []string) {
	for _, member := range members {
		names = append(names, member.Name)
	}
	return listed(names)
}

// readMember reads a file of an archive as if it had been unpacked.
func (r *reading) readMember(member *zip.File, amongOthers bool) error {
	const encrypted = 1
	if member.Flags&encrypted != 0 {
		return errors.New("it is encrypted: unpack it first")
	}
	file, err := member.Open()
	if err != nil {
		return fmt.Errorf("%w: unpack it first", err)
	}
	defer file.Close()
	if amongOthers {
		r.notef("reading %q from the zip archive", member.Name)
	}
	r.zipped = true
	r.process = processOfFile(r.clean(path.Base(member.Name)))
	r.again = func() (io.Reader, error) { return member.Open() }
	r.progress.begin(r.handler, "reading", int64(member.UncompressedSize64))
	return r.read(io.TeeReader(file, &r.progress), nil)
}
