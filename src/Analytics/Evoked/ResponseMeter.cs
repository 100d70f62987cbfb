using RecordingPipeline.Analytics.Cleaning;

namespace RecordingPipeline.Analytics.Evoked;

/// <summary>The response to one stimulus in one trial.</summary>
/// <param name="StimulusMs">From the start of the sweep.</param>
/// <param name="AmplitudeMv">Its own peak, negative if it hyperpolarises. NaN if a spike or a mask hides it.</param>
/// <param name="LatencyMs">From the stimulus to 5% of the peak. NaN for a failure.</param>
internal readonly record struct Response(double StimulusMs, double AmplitudeMv, double LatencyMs);

/// <summary>The responses of a recording.</summary>
/// <param name="ByTrial">In order of stimulus.</param>
/// <param name="Connection">Without one, the amplitudes are those of a typical shape, and show the noise.</param>
/// <param name="Shape">Of all responses.</param>
/// <param name="Sign">1 if they depolarise, else -1.</param>
/// <param name="ShamMv">Amplitudes measured in the same way where there was no stimulus.</param>
/// <param name="Artefact">What was taken from every stimulus, if anything.</param>
internal sealed record Responses(
    IReadOnlyList<Response[]> ByTrial, ConnectionTest Connection, ResponseShape Shape, int Sign, double[] ShamMv,
    StimulusArtefact? Artefact)
{
    /// <summary>Noise alone exceeds this many SDs once in 160 times.</summary>
    public const double FailureSds = 2.5;

    /// <summary>The SD of one amplitude, apart from spontaneous events that fall on it.</summary>
    public double NoiseMv { get; } = Robust.Spread(ShamMv);

    public double FailureThresholdMv => FailureSds * NoiseMv;
}

/// <summary>Measures every response by generalised least squares on copies of one shape.</summary>
internal static class ResponseMeter
{
    /// <summary>Later responses than this have crossed several synapses.</summary>
    private const double LatestOnsetMs = 25;

    /// <summary>A longer mask than an artefact's, such as a spike's, leaves too little of a response.</summary>
    private const double LongestGapMs = 12;

    private const double RiseWindowMs = 10;

    /// <summary>
    /// Single responses depart from the common shape by about this share of their size, mostly in the rise. Weighed by the rig's
    /// noise alone, amplitudes would follow the steepness of the rise and not the peak.
    /// </summary>
    private const double ShapeVariation = 0.1;

    /// <param name="trials">With their stimuli.</param>
    /// <param name="timesAreOnsets">The times are the responses' own onsets, so they carry no artefact and no delay.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="AnalysisException">No response can be measured.</exception>
    public static Responses Measure(
        StimulatedTrials trials, bool timesAreOnsets = false, CancellationToken cancellation = default)
    {
        BinnedTrial[] binned = trials.Binned();
        if (!binned.Any(trial => trial.StimuliMs.Any(time => IsMeasurable(trial, time))))
        {
            throw new AnalysisException(
                "Every stimulus lies outside the sweeps, or is followed by a spike or a masked stretch.",
                "Check the times of the stimuli, which count from the start of the sweep.");
        }

        var background = new Background(binned, [.. binned.Select(trial => trial.ChangesMv)]);
        var connection = ConnectionTest.Of(trials, background);
        if (!connection.IsConnected)
        {
            return Unconnected(trials, background, connection);
        }

        cancellation.ThrowIfCancellationRequested();
        double binMs = binned[0].Bins.StepMs, intervalMs = trials.ShortIntervalMs;
        Marquardt bounds = ResponseShape.Bounds(timesAreOnsets ? -4 : -1, Math.Clamp(intervalMs, 4, LatestOnsetMs));
        var fit = new ShapeFit(background.Filter, bounds);
        (ResponseShape shape, StimulusArtefact? artefact) = timesAreOnsets
            ? (fit.Refine(Stretch.Of(binned, background.Filter), ResponseShape.Plain(0, 1.5, 15)), null)
            : fit.WithArtefact(trials, connection.Shape);
        binned = artefact is null ? binned : trials.Without(artefact.Window, artefact.WaveformMv).Binned();

        cancellation.ThrowIfCancellationRequested();
        (double[][] residualsMv, double typicalMv) = Residuals(binned, shape, background.Filter);
        NoiseFilter filter = new Background(binned, residualsMv).Filter;
        List<Stretch> stretches = Stretch.Of(binned, filter);
        shape = new ShapeFit(filter, bounds)
            .Refine(Jitter.Align(stretches, new Template(shape.At, binMs, filter), intervalMs), shape);
        List<Stretch> aligned = Jitter.Align(stretches, new Template(shape.At, binMs, filter), intervalMs);

        background = new Background(binned, residualsMv, ShapeVariation * typicalMv);
        stretches =
            [.. Stretch.Of(binned, background.Filter).Zip(aligned, (stretch, timed) => stretch with { TimesMs = timed.TimesMs })];
        shape = new ShapeFit(background.Filter, bounds).Refine(stretches, shape);
        return Collect(binned, stretches, background, connection, shape, artefact);
    }

    /// <summary>Whether the baseline before a stimulus and the rise after it were recorded.</summary>
    public static bool IsMeasurable(BinnedTrial trial, double stimulusMs) =>
        stimulusMs - 1.5 > trial.Bins.StartMs && stimulusMs + RiseWindowMs < trial.Bins.EndMs
        && !trial.GapsIn(trial.BinAt(stimulusMs), trial.BinAt(stimulusMs + RiseWindowMs))
            .Any(gap =>
                (gap.End - gap.First) * trial.Bins.StepMs > LongestGapMs || gap.First == 0 || gap.End == trial.Bins.Count);

    private static Responses Unconnected(StimulatedTrials trials, Background background, ConnectionTest connection)
    {
        BinnedTrial[] blanked = ConnectionTest.Blank(trials).Binned();
        var typical = ResponseShape.Plain(2, 1.5, 15);
        return Collect(blanked, Stretch.Of(blanked, background.Filter), background, connection, typical, null);
    }

    /// <summary>The changes of each trial less its responses, and the root mean square of their amplitudes.</summary>
    private static (double[][] ChangesMv, double TypicalMv) Residuals(
        BinnedTrial[] trials, ResponseShape shape, NoiseFilter filter)
    {
        var template = new Template(shape.At, trials[0].Bins.StepMs, filter);
        Column[] left = [.. trials.Select(trial => new Column(0, [.. trial.ChangesMv]))];
        List<double> amplitudesMv = [];
        foreach (Stretch stretch in Stretch.Of(trials, filter))
        {
            foreach ((double timeMs, double amplitude) in stretch.TimesMs.Zip(stretch.On(template).Amplitudes(stretch.White)))
            {
                left[stretch.Trial].Add(template.Changes(stretch.Source, timeMs), -amplitude);
                amplitudesMv.Add(IsMeasurable(stretch.Source, timeMs) ? amplitude : double.NaN);
            }
        }

        return ([.. left.Select(column => column.Values)], Robust.RootMeanSquare(amplitudesMv));
    }

    private static Responses Collect(
        BinnedTrial[] trials, List<Stretch> stretches, Background background, ConnectionTest connection, ResponseShape shape,
        StimulusArtefact? artefact)
    {
        var template = new Template(shape.At, trials[0].Bins.StepMs, background.Filter);
        Regression[] regressions = [.. stretches.Select(stretch => stretch.On(template))];
        Response[][] byTrial = [.. trials.Select(trial => new Response[trial.StimuliMs.Length])];
        double latencyMs = shape.LatencyMs;
        foreach ((Stretch stretch, Regression regression) in stretches.Zip(regressions))
        {
            foreach ((int k, double amplitude) in regression.Amplitudes(stretch.White).Index())
            {
                double stimulusMs = stretch.Source.StimuliMs[stretch.FirstStimulus + k];
                bool seen = IsMeasurable(stretch.Source, stimulusMs) && IsMeasurable(stretch.Source, stimulusMs + latencyMs);
                byTrial[stretch.Trial][stretch.FirstStimulus + k] =
                    new Response(stimulusMs, seen ? amplitude : double.NaN, latencyMs + stretch.TimesMs[k] - stimulusMs);
            }
        }

        int sign = Robust.Mean(byTrial.SelectMany(trial => trial).Select(response => response.AmplitudeMv)) < 0 ? -1 : 1;
        var responses = new Responses(byTrial, connection, shape, connection.IsConnected ? sign : 1,
            background.ShamAmplitudesMv(stretches, regressions), artefact);
        Response Timed(Response response) => connection.IsConnected && sign * response.AmplitudeMv >= responses.FailureThresholdMv
            ? response
            : response with { LatencyMs = double.NaN };
        return responses with { ByTrial = [.. byTrial.Select(trial => Array.ConvertAll(trial, Timed))] };
    }
}
