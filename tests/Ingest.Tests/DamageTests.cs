using static RecordingPipeline.Ingest.Tests.Traces;

namespace RecordingPipeline.Ingest.Tests;

/// <summary>A damaged file is read or refused. Set VMPIPE_MUTATIONS to try more than the usual number of them.</summary>
public sealed class DamageTests : IDisposable
{
    private const int MostAllocatedBytes = 64 << 20;

    private static readonly int Mutations = int.TryParse(Environment.GetEnvironmentVariable("VMPIPE_MUTATIONS"), out int count)
        ? count
        : 150;

    private readonly ScratchFolder folder = new();

    public static TheoryData<string> Files =>
        [.. FormatTests.Files.Select(row => row.Data.Item1), "continuous.edr", "records.npy"];

    public void Dispose() => folder.Dispose();

    [Theory, MemberData(nameof(Files))]
    public void A_truncated_file_is_refused_unless_it_is_text(string name)
    {
        byte[] whole = FormatTests.BytesOf(name);
        int[] lengths = [0, 3, 6, 9, 12, 20, .. Enumerable.Range(1, 32).Select(cut => whole.Length * cut / 33), whole.Length - 1];
        foreach (int length in lengths)
        {
            Recording? recording = Try(name, whole[..length], $"{name} cut to {length} bytes");
            if (name is "cell.csv" or "cell.atf")
            {
                // Text does not state its length. Only the row that was cut may differ.
                float[] read = recording?.Sweeps[0].VoltageMv.SkipLast(1).ToArray() ?? [];
                Assert.Equal(Vm[0][..read.Length], read);
            }
            else
            {
                // Igor text that is cut among its last commands has all its samples, and asks for what it has lost.
                Assert.True(
                    recording is null or { Warnings: [_, ..], Format: "Arrow stream" }
                        || (name == "cell.itx" && length > whole.AsSpan().IndexOf("END"u8)),
                    $"{name} was read although cut to {length} bytes");
            }
        }
    }

    [Theory, MemberData(nameof(Files))]
    public void Mutations_neither_crash_nor_allocate_what_a_header_says(string name)
    {
        byte[] whole = FormatTests.BytesOf(name);
        int[] used = [.. Enumerable.Range(0, whole.Length).Where(index => whole[index] != 0)];
        int[] extremes = [0, -1, 1, int.MaxValue, int.MinValue, 0x1000_0000, 0x00FF_FFFF, 0x7FC0_0000];
        int refused = 0;
        for (int seed = 0; seed < Mutations; seed++)
        {
            var random = new Random(seed);
            byte[] bytes = [.. whole];
            for (int change = random.Next(4); change >= 0; change--)
            {
                // Headers come first, and fields lie near bytes that are in use.
                int at = Math.Min(bytes.Length - 4, used[(int)(used.Length * Math.Pow(random.NextDouble(), 2))] + random.Next(4));
                byte[] damage = random.Next(3) switch
                {
                    0 => [(byte)random.Next(256)],
                    1 => [whole[used[random.Next(used.Length)]]],
                    _ => BitConverter.GetBytes(extremes[random.Next(extremes.Length)]),
                };
                damage.CopyTo(bytes, at);
            }

            refused += Try(name, bytes, $"{name} with seed {seed}") is null ? 1 : 0;
        }

        Assert.InRange(refused, 1, Mutations - 1);
    }

    private Recording? Try(string name, byte[] bytes, string what)
    {
        string path = folder.Write("damaged", bytes);
        long before = GC.GetAllocatedBytesForCurrentThread();
        Inspection inspection = RecordingReader.Inspect(path, FormatTests.OptionsFor(name));
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;

        Assert.True(allocated < MostAllocatedBytes, $"{what} allocated {allocated} bytes: {inspection.Refusal}");
        Assert.False(inspection.Refusal?.InnerException is OutOfMemoryException, $"{what}: {inspection.Refusal}");
        Assert.All(inspection.Recording?.Sweeps ?? [], sweep => Assert.True(
            sweep.VoltageMv.Length > 0 && (sweep.CurrentPa?.Length ?? 1) is var length
                && (length == 1 || length == sweep.VoltageMv.Length), what));
        return inspection.Refusal is null ? inspection.Recording : null;
    }
}
