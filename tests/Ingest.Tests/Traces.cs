namespace RecordingPipeline.Ingest.Tests;

/// <summary>The traces that every test file holds. They are multiples of 1/16 mV, which every format stores exactly.</summary>
internal static class Traces
{
    public const int Samples = 200;
    public const double RateHz = 20_000;

    public static float[][] Vm { get; } = [.. Enumerable.Range(0, 3).Select(trial => Of(trial, Samples))];

    public static Recording Recording =>
        new("", "", "vm", RateHz, [.. Vm.Select((values, trial) => new Sweep($"{trial}", values))]);

    public static float[] Of(int trial, int samples) =>
        [.. Enumerable.Range(0, samples).Select(index => -70 + trial + (Math.Abs(((index + (5 * trial)) % 64) - 32) / 16f))];

    /// <summary>A level from sample 50 up to sample 150, on a holding level.</summary>
    public static float[] Step(float level, float holding = 0) =>
        [.. Enumerable.Range(0, Samples).Select(index => index is >= 50 and < 150 ? holding + level : holding)];

    /// <summary>A file that one of the scripts in Fixtures wrote.</summary>
    public static string Fixture(string name) => Checkout.PathOf($"tests/Ingest.Tests/Fixtures/{name}");

    public static Recording ReadFixture(string name, string? channel = null) =>
        RecordingReader.Read(Fixture(name), new ReadOptions { Channel = channel });

    public static void AssertSame(Recording recording)
    {
        Assert.Equal(RateHz, recording.SampleRateHz);
        Assert.Equal(Vm, recording.Sweeps.Select(sweep => sweep.VoltageMv));
    }

    public static RecordingException AssertRefused(string path, string words, ReadOptions? options = null)
    {
        RecordingException refusal = Assert.Throws<RecordingException>(() => RecordingReader.Read(path, options));
        Assert.Contains(words, refusal.Message, StringComparison.Ordinal);
        Assert.Equal(path, refusal.File);
        Assert.NotEmpty(refusal.Remedy);
        return refusal;
    }

    public static void AssertMentions(IEnumerable<string> sentences, string words) =>
        Assert.Contains(sentences, sentence => sentence.Contains(words, StringComparison.Ordinal));

    public static string Write(this ScratchFolder folder, string name, byte[] bytes)
    {
        string path = folder.PathOf(name);
        File.WriteAllBytes(path, bytes);
        return path;
    }

    /// <summary>A text table with a row for each sample.</summary>
    public static string Table(string header, Func<int, FormattableString> row) => header
        + string.Concat(Enumerable.Range(0, Samples).Select(index => FormattableString.Invariant(row(index)) + "\n"));

    public static string Csv() => Table("time_s,a,b,c\n", i => $"{i / RateHz},{Vm[0][i]},{Vm[1][i]},{Vm[2][i]}");

    public static string Itx() => Table("IGOR\nWAVES/D\tv0\tv1\t'v2'\nBEGIN\n", i => $"\t{Vm[0][i]}\t{Vm[1][i]}\t{Vm[2][i]}")
        + "END\nX SetScale/P x 0,5e-05,\"s\", v0,v1; SetScale/I x, 0, 9.95, \"ms\", 'v2'; SetScale y 0,0,\"mV\", v0,v1,v2";

    public static string Atf() => Table(
        "ATF\t1.0\n2\t7\n\"Comment=\"\n\"Signals=\"\t\"Vm\"\t\"Im\"\t\"Vm\"\t\"Im\"\t\"Vm\"\t\"Im\"\n\"Time (ms)\""
        + string.Concat("123".Select(trace => $"\t\"Trace #{trace} (mV)\"\t\"Trace #{trace} (nA)\"")) + "\n",
        i => $"{i / 20.0}\t{Vm[0][i]}\t{Step(0.125f)[i]}\t{Vm[1][i]}\t{Step(0.25f)[i]}\t{Vm[2][i]}\t{Step(0.5f)[i]}");
}
