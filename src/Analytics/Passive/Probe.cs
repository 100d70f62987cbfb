using System.Numerics;
using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Passive;

/// <summary>Vm under one waveform of current, scaled by an amplitude.</summary>
internal sealed record ProbeResponse(double AmplitudePa, ReadOnlyMemory<float> VoltageMv);

/// <summary>
/// The mean response to a waveform of current, in bins and as cosine coefficients. Those of stationary noise are nearly
/// independent, so weighting them whitens it. Responses are in megaohms: per nA of amplitude.
/// </summary>
internal sealed class Probe
{
    /// <summary>An amplifier's filter of 3 kHz or more has settled this long after an edge.</summary>
    public const double SettlingMs = 0.2;

    private const double FinestBinMs = 0.1;
    private const int MostBins = 16384;
    private const int MostGroups = 12;

    private readonly CosineTransform transform;
    private readonly int[] edges;

    /// <param name="waveform">The current per unit of amplitude at each sample, from 0.</param>
    /// <param name="edges">The samples at which it jumps.</param>
    /// <param name="responses">Each at least as long as the waveform.</param>
    /// <param name="stepMs">The time between samples.</param>
    public Probe(float[] waveform, int[] edges, IReadOnlyList<ProbeResponse> responses, double stepMs)
    {
        (Waveform, this.edges, StepMs) = (waveform, edges, stepMs);
        BinCount = 1 << BitOperations.Log2((uint)Math.Clamp(waveform.Length / Samples.In(FinestBinMs, stepMs), 2, MostBins));
        transform = new CosineTransform(BinCount);

        // The noise is the same in all responses, so each counts by the square of its amplitude.
        GroupCount = Math.Min(responses.Count, MostGroups);
        (double Weight, double[] Mean)[] groups =
            [.. responses.Index().GroupBy(one => one.Index % GroupCount, one => one.Item).Select(WeightedMean)];
        double total = groups.Sum(group => group.Weight);
        MeanMOhm = [.. Enumerable.Range(0, BinCount).Select(bin => groups.Sum(group => group.Weight * group.Mean[bin]) / total)];
        Coefficients = transform.Forward(MeanMOhm);
        Scatter = new double[BinCount];
        foreach ((double weight, double[] mean) in groups)
        {
            double[] own = transform.Forward(mean);
            for (int k = 0; k < BinCount; k++)
            {
                Scatter[k] += weight / total * (own[k] - Coefficients[k]) * (own[k] - Coefficients[k]);
            }
        }
    }

    public float[] Waveform { get; }

    public double StepMs { get; }

    public int BinCount { get; }

    public double BinMs => Waveform.Length * StepMs / BinCount;

    /// <summary>Per bin, with the level of Vm left in.</summary>
    public double[] MeanMOhm { get; }

    public double[] Coefficients { get; }

    /// <summary>Independent parts of the mean.</summary>
    public int GroupCount { get; }

    /// <summary>Per coefficient, a sum of squares between the groups: (groups - 1) times its variance, on average.</summary>
    public double[] Scatter { get; }

    /// <summary>The middle of a bin, from the first sample.</summary>
    public double TimeOf(int bin) => (FirstOf(bin) + FirstOf(bin + 1) - 1) * StepMs / 2;

    /// <summary>The response of one megaohm with this time constant; with 0, of a plain resistor.</summary>
    public double[] Charging(double timeConstantMs)
    {
        var response = new double[Waveform.Length];
        if (timeConstantMs > 0)
        {
            Impedance.AddRelaxation(Waveform, StepMs / timeConstantMs, 1, response);
        }

        return InBins(timeConstantMs > 0 ? response : Array.ConvertAll(Waveform, value => (double)value));
    }

    /// <summary>What is fitted and of no interest: a level, a trend, and each bin that an edge has left unsettled.</summary>
    public IEnumerable<double[]> Nuisances()
    {
        int[] bins = [.. Enumerable.Range(0, BinCount)];
        yield return Array.ConvertAll(bins, _ => 1.0);
        yield return Array.ConvertAll(bins, bin => (double)bin / BinCount);
        foreach (int unsettled in bins.Where(IsUnsettled))
        {
            yield return Array.ConvertAll(bins, bin => bin == unsettled ? 1.0 : 0);
        }
    }

    public bool IsUnsettled(int bin) =>
        Array.Exists(edges, edge => FirstOf(bin + 1) > edge && FirstOf(bin) < edge + Samples.In(SettlingMs, StepMs));

    public double[] Transform(double[] bins) => transform.Forward(bins);

    private int FirstOf(int bin) => (int)((long)bin * Waveform.Length / BinCount);

    private (double Weight, double[] Mean) WeightedMean(IEnumerable<ProbeResponse> responses)
    {
        var sum = new double[Waveform.Length];
        var voltageMv = new double[Waveform.Length];
        double weight = 0;
        foreach (ProbeResponse response in responses)
        {
            TensorPrimitives.ConvertChecked<float, double>(response.VoltageMv.Span[..sum.Length], voltageMv);
            TensorPrimitives.MultiplyAdd(Curve.BridgeGaps(voltageMv), response.AmplitudePa, sum, sum);
            weight += response.AmplitudePa * response.AmplitudePa;
        }

        return (weight, Array.ConvertAll(InBins(sum), value => value / weight / Impedance.MvPerMOhmPa));
    }

    private double[] InBins(double[] samples)
    {
        var means = new double[BinCount];
        for (int bin = 0; bin < BinCount; bin++)
        {
            (int first, int end) = (FirstOf(bin), FirstOf(bin + 1));
            for (int index = first; index < end; index++)
            {
                means[bin] += samples[index];
            }

            means[bin] /= end - first;
        }

        return means;
    }
}
