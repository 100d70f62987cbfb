using RecordingPipeline.Analytics.Cleaning;

namespace RecordingPipeline.Analytics.Tests.Cleaning;

/// <summary>The vectorised passes against plain definitions, at every length around a few vectors.</summary>
public sealed class SamplesTests
{
    private static IEnumerable<float[]> Traces => Enumerable.Range(1, 300).Select(seed =>
    {
        var random = new Random(seed);
        return Enumerable.Range(0, 1 + seed % 100).Select(_ => random.Next(10) == 0 ? float.NaN : random.Next(-6, 7)).ToArray();
    });

    [Fact]
    public void Summaries_skip_missing_samples() => Assert.All(Traces, trace =>
    {
        float[] present = [.. trace.Where(float.IsFinite)];
        Assert.Equal(trace.Length - present.Length, Samples.CountMissing(trace));
        Assert.Equal(present.Sum() / (double)present.Length, Samples.Mean(trace), 1e-12);
        Assert.Equal(
            (present.Append(float.PositiveInfinity).Min(), present.Append(float.NegativeInfinity).Max()), Samples.Range(trace));
    });

    [Theory]
    [InlineData(0f)]
    [InlineData(-12.5f)]
    public void Shifting_counts_the_missing_samples_with_the_infinite_ones(float shift) => Assert.All(Traces, trace =>
    {
        float[] shifted = [.. trace.Select(value => Math.Abs(value) == 6 ? value * float.PositiveInfinity : value)];
        float[] expected = [.. trace.Select(value => Math.Abs(value) == 6 ? float.NaN : value + shift)];

        Assert.Equal(expected.Count(float.IsNaN), Samples.ShiftAndMarkMissing(shifted, shift));
        Assert.Equal(expected, shifted);
    });

    [Fact]
    public void Searches_find_what_a_plain_loop_finds() => Assert.All(Traces, trace =>
    {
        IEnumerable<int> all = Enumerable.Range(0, trace.Length);
        Assert.Equal(all.FirstOrDefault(index => index >= 1 && trace[index] > 5, trace.Length), Samples.NextAbove(trace, 1, 5));
        Assert.Equal(all.Where(index => trace[index] == 3), Indices(Samples.RunsOf(trace, 3)));
        Assert.Equal(
            all.Skip(2).SkipLast(2).Where(index =>
                Math.Min(trace[index] - trace[index - 2], trace[index] - trace[index + 2]) > 7
                || Math.Max(trace[index] - trace[index - 2], trace[index] - trace[index + 2]) < -7),
            Indices(new Deflections(2, 7).All(trace)));
    });

    private static IEnumerable<int> Indices(IEnumerable<SampleSpan> spans) =>
        spans.SelectMany(span => Enumerable.Range(span.First, span.Length));
}
