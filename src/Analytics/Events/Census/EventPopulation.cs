using RecordingPipeline.Analytics.Cleaning;
using RecordingPipeline.Analytics.Events.Search;
using RecordingPipeline.Analytics.Simulation;

namespace RecordingPipeline.Analytics.Events.Census;

/// <summary>All the events of one family, seen or not, and the noise that they lie in.</summary>
/// <param name="Classes">Sizes in standard deviations of the noise, in rising order, each with its rate per ms.</param>
/// <param name="NoiseSd">Of the whitened signal without any event.</param>
internal sealed record EventPopulation(IReadOnlyList<(double Size, double PerMs)> Classes, double NoiseSd)
{
    public double RatePerMs => Classes.Sum(each => each.PerMs);

    public double MeanSize => Classes.Sum(each => each.PerMs * each.Size) / RatePerMs;

    public double Cv =>
        Math.Sqrt(Math.Max(Classes.Sum(each => each.PerMs * each.Size * each.Size) / RatePerMs / (MeanSize * MeanSize) - 1, 0));

    public double ShareAbove(double size) => Classes.Where(each => each.Size > size).Sum(each => each.PerMs) / RatePerMs;

    /// <summary>The small events as fitted, under each size law by its weight, and the large ones as counted.</summary>
    public static EventPopulation Of(OutputHistogram histogram, IReadOnlyList<(SmallEventFit Fit, double Weight)> fits)
    {
        double[][] rates = [.. fits.Select(each => Array.ConvertAll(each.Fit.RatesPerMs, rate => rate * each.Weight))];
        return new EventPopulation(
            [
                .. histogram.Sizes.Select((size, k) => (size, rates.Sum(each => each[k]))),
                .. histogram.LargeSizes.Order().Select(size => (size, 1 / histogram.DurationMs)),
            ],
            fits.Sum(each => each.Weight * each.Fit.NoiseSd));
    }

    /// <summary>The same law of sizes, stretched on a logarithmic axis to about this spread.</summary>
    public EventPopulation With(double ratePerMs, double meanSize, double cv, double noiseSd)
    {
        double power = Cv > 0 ? Math.Clamp(Math.Sqrt(Math.Log(1 + cv * cv) / Math.Log(1 + Cv * Cv)), 0.5, 1.5) : 1;
        double perRate = ratePerMs / RatePerMs;
        double perSize = meanSize * RatePerMs / Classes.Sum(each => each.PerMs * Math.Pow(each.Size, power));
        return new([.. Classes.Select(each => (perSize * Math.Pow(each.Size, power), perRate * each.PerMs))], noiseSd);
    }

    /// <summary>
    /// A whitened recording of such events at independent times, searched as the real one was. Their number is fixed and their
    /// sizes are evenly spaced quantiles, so that only the noise and the overlaps are left to chance.
    /// </summary>
    public Searched Simulate(TemplateBank bank, int family, Pursuit pursuit, double durationMs, CancellationToken cancellation)
    {
        var random = new RandomStream(0, 0, Draws.Events);
        int bins = (int)(durationMs / bank.BinMs), length = bins + 2 * bank.Length;
        float[] signal = new float[length];
        for (int bin = 0; bin < length; bin++)
        {
            signal[bin] = (float)(NoiseSd * random.NextNormal());
        }

        double expected = 0.5;
        int placed = 0;
        foreach (var (size, perMs) in Classes)
        {
            for (expected += perMs * length * bank.BinMs; placed + 1 <= expected; placed++)
            {
                Template template = bank.Draw(family, random.NextDouble());
                StretchFit.Add(signal, (int)(random.NextDouble() * length), template.Whitened, size);
            }
        }

        return new Searched(signal, pursuit.Find(signal, cancellation), new SampleSpan(bank.Length, bank.Length + bins));
    }
}
