using RecordingPipeline.Analytics.Estimation;
using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Prose;
using RecordingPipeline.Reports.Summaries;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>What came into the cell, and how it was estimated.</summary>
internal sealed class InputFigures(InputResult? result, Analysis analysis, Timeline timeline)
{
    private const double MostCutShare = 0.025;

    private readonly IReadOnlyList<SynapticInput> inputs = result?.Inputs ?? [];

    public Figure Conductance()
    {
        var series = inputs.SelectMany((input, index) =>
            Estimate(input, index, input.ConductanceNs ?? input.RawConductanceNs, input.ConductanceBand));
        string caption = result is { Recovery.Smoothed.Count: > 0 }
            ? $"Smoothed over a half-width of {InputWording.Bandwidth(result)}. Briefer peaks come out lower. "
                + "The band allows for that, and for the error of every value of the cell that was not given."
            : "Not smoothed.";
        return Course("conductance", "Synaptic conductance", new Axis("Conductance", "nS"), [.. series], caption);
    }

    public Figure Rate()
    {
        var estimates = inputs.SelectMany((input, index) =>
            input.RateHz is { } rate ? Estimate(input, index, rate, input.RateBand) : []);
        var hypotheses = analysis.Neuron.Synapses.Where(synapse => synapse.RateHz is not null).Select(synapse =>
        {
            var grid = analysis.Grid;
            double[] given = new double[grid.Count];
            for (int index = 0; index < given.Length; index++)
            {
                given[index] = synapse.RateHz!.At(grid[index]);
            }

            return timeline.Line("Given", Colour.Ink, given) with { Mark = Mark.Dashed, Member = synapse.Name };
        });
        string caption = "Events per second, summed over all synapses of a type.";
        return Course("rate", "Presynaptic rate", new Axis("Rate", "Hz"), [.. estimates, .. hypotheses], caption);
    }

    public Figure? CrossValidation()
    {
        if (result?.Recovery.Smoothed is not [{ Search: { BandwidthsMs.Length: > 1 } search } smoothing, ..])
        {
            return null;
        }

        var tried = search.BandwidthsMs.Zip(search.ErrorsNs2, (width, error) => (Width: width, Error: error))
            .Where(trial => trial.Width > 0 && trial.Error > 0)
            .OrderBy(trial => trial.Width)
            .ToList();
        if (tried.Count < 2)
        {
            return null;
        }

        var chosen = tried.MinBy(trial => Math.Abs(Math.Log(trial.Width / smoothing.BandwidthMs)));
        var y = new Axis("Squared error", "nS^2") { IsLogarithmic = tried.Max(trial => trial.Error) > 20 * chosen.Error };
        Series[] series =
        [
            Series.Of("On left-out data", Mark.Line, Colour.Measured, tried.Select(trial => trial.Error)),
            Series.Of("Chosen", Mark.Points, Colour.Predicted, tried.Select(trial => trial == chosen ? trial.Error : double.NaN))
                with { Width = 4 },
        ];
        var x = new Axis("Half-width of the window", "ms") { IsLogarithmic = true };
        return new Figure("cross-validation", "Choice of smoothing", x, y, [.. tried.Select(trial => trial.Width)], series)
        {
            Caption = $"Cross-validation over {search.LeftOut.Key()} chose {InputWording.Bandwidth(result)}"
                + (chosen == tried[0] ? ", the narrowest it tried." : chosen == tried[^1] ? ", the widest it tried." : "."),
        };
    }

    // Beside a mask a band can be many times the estimate's height, and would flatten it against the axis.
    private Figure Course(string id, string title, Axis y, Series[] series, string caption)
    {
        var lines = Series.Extent(series.Where(each => each.Mark != Mark.Band));
        double room = Math.Max(lines.Max, 0) - Math.Min(lines.Min, 0);
        var (min, max) = (Math.Min(lines.Min, 0) - room, Math.Max(lines.Max, 0) + room);

        // A band that is wide for more than a moment is itself the finding, and is shown whole.
        float[] edges = [.. series.Where(each => each.Mark == Mark.Band).SelectMany(band => band.Values.Concat(band.Upper!))];
        int beyond = edges.Count(edge => edge < min || edge > max);
        bool isCut = room > 0 && beyond > 0 && beyond < MostCutShare * edges.Length;
        return timeline.Figure(id, title, y with { IncludesZero = true, Bounds = isCut ? (min, max) : y.Bounds }, series) with
        {
            Caption = Phrases.Paragraph(caption, isCut ? "In places the band runs off the scale." : null),
        };
    }

    private IEnumerable<Series> Estimate(SynapticInput input, int index, double[] values, Band? band)
    {
        var colour = Colour.Nth(index);
        if (band is not null)
        {
            string label = inputs.Count == 1 ? "95% band" : $"{input.Name}, 95% band";
            yield return timeline.Band<double>(label, colour.Faded(0.22), band.Low, band.High);
        }

        yield return timeline.Line(input.Name, colour, values);
    }
}
