using System.Text.Json.Nodes;
using RecordingPipeline.Analytics.Fitting.Identification;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Summaries;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Stages.Fitting;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>The spectrum that was fitted, the ranking of kernels, and how far the results hang on the membrane.</summary>
internal sealed class FitPresenter : Presenter<FitResult>
{
    protected override Section Present(FitResult result, Analysis analysis, Timeline timeline)
    {
        IReadOnlyList<Sensitivity> sensitivities = analysis.Find<SensitivityResult>()?.Rows ?? [];
        return new("fit", SmoothingPresenter.Title)
        {
            Scalars = { ["fit"] = Scalars(result, sensitivities) },
            Tables = result.Spectrum is { } spectrum ? [Spectrum(spectrum)] : [],
            Blocks = Blocks(result, sensitivities, analysis),
            Methods = result.Method,
        };
    }

    private static JsonObject Scalars(FitResult result, IReadOnlyList<Sensitivity> sensitivities) => new()
    {
        ["converged"] = result.Converged,
        ["kernel_ranking"] = result.KernelRanking.ToJson(rank => new JsonObject
        {
            ["shape"] = rank.Shape.Key(),
            ["delta_aic"] = rank.DeltaAic,
            ["quantal_conductance_nS"] = rank.QuantalConductanceNs,
            ["decay_ms"] = rank.DecayMs,
            ["rise_ms"] = rank.RiseMs,
        }),
        ["sensitivities"] = sensitivities.ToJson(sensitivity => new JsonObject
        {
            ["changed"] = sensitivity.Changed,
            ["change"] = sensitivity.Change,
            ["result"] = sensitivity.Result,
            ["unit"] = sensitivity.Unit,
            ["value"] = sensitivity.Value,
            ["when_lower"] = sensitivity.WhenLower,
            ["when_higher"] = sensitivity.WhenHigher,
        }),
    };

    private static ResultTable Spectrum(FittedSpectrum spectrum) => new ResultTable("spectrum")
        .Add("frequency_Hz", "Hz", spectrum.FrequencyHz)
        .Add("power_nS2_per_Hz", "nS^2/Hz", spectrum.Measured)
        .Add("fitted_power_nS2_per_Hz", "nS^2/Hz", spectrum.Fitted)
        .Add("noise_power_nS2_per_Hz", "nS^2/Hz", spectrum.Noise);

    private static IEnumerable<Block> Blocks(FitResult result, IReadOnlyList<Sensitivity> sensitivities, Analysis analysis)
    {
        static Cell[] Row(KernelRank rank) =>
        [
            Phrases.Capitalised(rank.Shape.Key()), Numbers.Rounded(rank.DeltaAic, 2), Numbers.Rounded(rank.QuantalConductanceNs),
            Numbers.Rounded(rank.DecayMs), Numbers.Rounded(rank.RiseMs),
        ];

        yield return new FigureRow(result.Spectrum is { } spectrum ? Figure(spectrum, analysis.Neuron.Synapses) : null);
        yield return new TextTable(
            "Shapes of event, best first",
            ["Shape", "#AIC above the best", "#Quantal conductance (nS)", "#Decay (ms)", "#Rise (ms)"],
            [.. result.KernelRanking.Select(Row)]);
        yield return Table(sensitivities);
    }

    private static Figure Figure(FittedSpectrum spectrum, IReadOnlyList<Synapse> synapses)
    {
        int[] bins = [.. Enumerable.Range(0, spectrum.FrequencyHz.Length).Where(bin => spectrum.FrequencyHz[bin] > 0)];

        // Noise far below the data would stretch the axis over empty decades.
        double floor = spectrum.Measured.Where(power => power > 0).DefaultIfEmpty(0).Min() / 10;
        IEnumerable<double> Shown(double[] power) => bins.Select(bin => power[bin] > floor ? power[bin] : double.NaN);
        Series[] series =
        [
            Series.Of("Measured", Mark.Points, Colour.Measured, Shown(spectrum.Measured)) with { Width = 1.8 },
            Series.Of("Fitted", Mark.Line, Colour.Predicted, Shown(spectrum.Fitted)),
            Series.Of("Noise alone", Mark.Dashed, Colour.Blue, Shown(spectrum.Noise)),
        ];
        var x = new Axis("Frequency", "Hz") { IsLogarithmic = true };
        var y = new Axis("Power", "nS^2/Hz") { IsLogarithmic = true };
        return new Figure(
            "spectrum", "Conductance fluctuations", x, y, [.. bins.Select(bin => spectrum.FrequencyHz[bin])], series)
        {
            Caption = Phrases.Paragraph(
                "The height of the spectrum reflects the size of events, and its corner their duration.",
                synapses.Count > 1 ? $"Both types add to it, scaled as {synapses[0].Name} conductance." : null),
        };
    }

    /// <summary>A row per result and a column per membrane parameter.</summary>
    private static TextTable Table(IReadOnlyList<Sensitivity> sensitivities)
    {
        var changes = sensitivities.DistinctBy(entry => entry.Changed).ToList();
        var headings =
            changes.Select(change => $"#{Phrases.Capitalised(Phrases.Property(change.Changed))} ∓\u00a0{change.Change}");
        Cell[] Row(IGrouping<string, Sensitivity> result) =>
        [
            Phrases.Capitalised(Phrases.OfKey(result.Key)),
            Numbers.WithUnit(Numbers.Rounded(result.First().Value), result.First().Unit),
            .. changes
                .Select(change => result.FirstOrDefault(entry => entry.Changed == change.Changed))
                .Select(moved => $"{Numbers.Rounded(moved?.WhenLower)} / {Numbers.Rounded(moved?.WhenHigher)}"),
        ];

        return new TextTable(
            "If a membrane parameter were lower or higher",
            ["Result", "#As reported", .. headings],
            [.. sensitivities.GroupBy(entry => entry.Result).Select(Row)]);
    }
}
