using System.IO.Compression;
using System.Text;
using static RecordingPipeline.Ingest.Tests.Traces;

namespace RecordingPipeline.Ingest.Tests.Files;

/// <summary>Sizes inside compressed parts, which a mutation of the file's bytes would not reach.</summary>
public sealed class LimitTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("plain.npz", "(3, 200)", "(3000000, 200)", "fewer values than its shape")]
    [InlineData("one.xlsx", "<row r=\"202\"><c r=\"B202\"", "<row r=\"1000000\"><c r=\"XFD1000000\"", "far more cells")]
    [InlineData("one.xlsx", "<row r=\"202\">", "<row r=\"2000000000\">", "far more cells")]
    public void A_size_in_an_archive_is_checked_before_anything_is_allocated(
        string name, string text, string forged, string cause)
    {
        string path = folder.PathOf(name);
        using (ZipArchive source = ZipFile.OpenRead(Fixture(name)), copy = ZipFile.Open(path, ZipArchiveMode.Create))
        {
            foreach (ZipArchiveEntry entry in source.Entries)
            {
                using var reader = new StreamReader(entry.Open(), Encoding.Latin1);
                using var writer = new StreamWriter(copy.CreateEntry(entry.FullName).Open(), Encoding.Latin1);
                writer.Write(reader.ReadToEnd().Replace(text, forged, StringComparison.Ordinal));
            }
        }

        long before = GC.GetAllocatedBytesForCurrentThread();

        AssertRefused(path, cause);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 64 << 20);
    }
}
