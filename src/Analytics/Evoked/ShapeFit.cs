using System.Numerics.Tensors;
using RecordingPipeline.Analytics.Numerics;

namespace RecordingPipeline.Analytics.Evoked;

/// <summary>What is the same at every stimulus and is not a response, at the samples of a window.</summary>
internal sealed record StimulusArtefact(StimulusWindow Window, double[] WaveformMv)
{
    public double HeightMv => WaveformMv.Max(Math.Abs);
}

/// <summary>
/// Fits one shape to all responses, each with its own amplitude. An artefact may have any waveform within a window, but is the
/// same at every stimulus. So within that window only the differences between responses tell of their shape.
/// </summary>
internal sealed class ShapeFit(NoiseFilter filter, Marquardt bounds)
{
    /// <summary>More responses than this add time, but nothing that matters to the shape.</summary>
    private const int MostResponses = 120;

    /// <summary>
    /// The deviance that each free bin of an artefact must gain: twice Akaike's 2, since a window too short for a slight artefact
    /// costs less than one that needlessly hides the rise.
    /// </summary>
    private const double PenaltyPerBin = 4;

    /// <summary>
    /// The mean of real responses departs from the shape by up to a percent of its power, as latencies and rise times vary. A
    /// window would take that for an artefact, so each ms of it must also explain this share of the responses' power.
    /// </summary>
    private const double MisfitPerMs = 0.0005;

    /// <summary>From a brief shock to the crosstalk of a presynaptic current pulse, which starts before the spike.</summary>
    private static readonly StimulusWindow[] Windows = [new(-6, 11), new(-6, 6), new(-1, 6), new(-1, 3.5), new(-0.6, 1.6)];

    /// <summary>The shape with the window of artefact, or none, that the data call for.</summary>
    public (ResponseShape Shape, StimulusArtefact? Artefact) WithArtefact(StimulatedTrials trials, ResponseShape start)
    {
        List<(double Cost, ResponseShape Shape, StimulusArtefact? Artefact)> fits = [];
        double intervalMs = trials.ShortIntervalMs;
        foreach (StimulusWindow window in Windows.Where(window => window.WidthMs <= intervalMs / 2).Select(trials.Snap))
        {
            double[] average = trials.Average(window);
            if (average.Length > 2 && double.IsFinite(average[^1]))
            {
                fits.Add(Fit(trials, window, average, fits.Count == 0 ? start : fits.MinBy(fit => fit.Cost).Shape));
            }
        }

        Stretch[] whole = Sample(Stretch.Of(trials.Binned(), filter));
        var plain = new ResponseShape(Search(whole, null, fits.Count == 0 ? start : fits[^1].Shape).Point);
        fits.Add((Misfit(whole, null, plain), plain, null));
        var best = fits.MinBy(fit => fit.Cost);
        return (best.Shape, best.Artefact);
    }

    public ResponseShape Refine(IReadOnlyList<Stretch> stretches, ResponseShape start) =>
        new(Search(Sample(stretches), null, start).Point);

    private (double, ResponseShape, StimulusArtefact?) Fit(
        StimulatedTrials trials, StimulusWindow window, double[] average, ResponseShape start)
    {
        // All that the average holds beyond its chord is taken away. The response's own share of it is then a regressor.
        double[] bulge =
            [.. average.Select((value, i) => double.IsNaN(value) ? 0 : value - average[^1] * i / (average.Length - 1))];
        Stretch[] stretches = Sample(Stretch.Of(trials.Without(window, bulge).Binned(), filter));
        Minimum minimum = Search(stretches, window, start);
        var shape = new ResponseShape(minimum.Point);
        double shareMv = Residuals(stretches, window, shape).BulgeMv, binMs = stretches[0].Source.Bins.StepMs;
        Func<double, double> own = BulgeOf(shape, window);
        double[] artefact = [.. bulge.Select((value, i) =>
            double.IsNaN(average[i]) ? 0 : value + shareMv * own(window.FromMs + i * trials.Samples.StepMs))];
        double power = stretches.Sum(stretch => stretch.White.Dot(stretch.White)) - minimum.Deviance;
        double penalty = window.WidthMs * (PenaltyPerBin / binMs + MisfitPerMs * Math.Max(power, 0));
        return (Misfit(stretches, window, shape) + penalty, shape, new StimulusArtefact(window, artefact));
    }

    /// <summary>
    /// Each response may also shift in time here: late small ones and early large ones would pass for an artefact.
    /// </summary>
    private double Misfit(Stretch[] stretches, StimulusWindow? window, ResponseShape shape)
    {
        const double ShiftMs = 0.25;
        Stretch[] doubled = [.. stretches.Select(stretch => stretch with
        {
            TimesMs = [.. stretch.TimesMs.SelectMany(time => new[] { time - ShiftMs, time + ShiftMs }).Order()],
        })];
        return FixedOrder.SumOfSquares<double>(Residuals(doubled, window, shape).Values);
    }

    private Minimum Search(Stretch[] stretches, StimulusWindow? window, ResponseShape start)
    {
        double[] ResidualsAt(double[] point) => Residuals(stretches, window, new ResponseShape(point)).Values;

        // The search finds the onset only from within about a rise time of it.
        double[] nearest = Enumerable.Range(-2, 5)
            .Select(step => bounds.Clamp([start.Parameters[0] + 1.5 * step, .. start.Parameters[1..]]))
            .MinBy(point => FixedOrder.SumOfSquares<double>(ResidualsAt(point)))!;
        return (bounds with { Tolerance = 1 }).LeastSquares(ResidualsAt, nearest);
    }

    private (double[] Values, double BulgeMv) Residuals(Stretch[] stretches, StimulusWindow? window, ResponseShape shape)
    {
        double binMs = stretches[0].Source.Bins.StepMs;
        var template = new Template(shape.At, binMs, filter);
        Template? bulge = window is { } span ? new Template(BulgeOf(shape, span), binMs, filter, span.ToMs + 12) : null;
        double[] left = new double[stretches.Sum(stretch => stretch.White.Values.Length)];
        double[] unexplained = new double[bulge is null ? 0 : left.Length];
        int filled = 0;
        foreach (Stretch stretch in stretches)
        {
            Regression regression = stretch.On(template);
            regression.Residual(stretch.White).Values.CopyTo(left, filled);
            if (bulge is not null)
            {
                Column bulges = stretch.White with { Values = new double[stretch.White.Values.Length] };
                foreach (double timeMs in stretch.Source.StimuliMs.Where(time =>
                    time > stretch.TimesMs[0] - 1 && time < stretch.TimesMs[^1] + 1))
                {
                    bulges.Add(bulge.Whitened(stretch.Source, timeMs), 1);
                }

                regression.Residual(bulges).Values.CopyTo(unexplained, filled);
            }

            filled += stretch.White.Values.Length;
        }

        if (bulge is null)
        {
            return (left, 0);
        }

        double bulgeMv =
            FixedOrder.Dot<double>(left, unexplained) / (FixedOrder.SumOfSquares<double>(unexplained) + 1);
        TensorPrimitives.MultiplyAdd<double>(unexplained, -bulgeMv, left, left);
        return (left, bulgeMv);
    }

    private static Func<double, double> BulgeOf(ResponseShape shape, StimulusWindow window)
    {
        double first = shape.At(window.FromMs), slope = (shape.At(window.ToMs) - first) / window.WidthMs;
        return time => time <= window.FromMs || time >= window.ToMs ? 0 : shape.At(time) - first - slope * (time - window.FromMs);
    }

    /// <summary>The stretches of trials spread evenly over the recording.</summary>
    private static Stretch[] Sample(IReadOnlyList<Stretch> stretches)
    {
        double share = (double)MostResponses / stretches.Sum(stretch => stretch.TimesMs.Length);
        return [.. stretches.Where((_, index) => index * 0.6180339887 % 1 < share)];
    }
}
