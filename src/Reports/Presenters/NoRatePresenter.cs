using RecordingPipeline.Reports.Figures;
using RecordingPipeline.Reports.Sections;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Stages.Comparing;
using RecordingPipeline.Stages.Estimation;
using RecordingPipeline.Stages.Fitting;
using RecordingPipeline.Stages.Release;
using RecordingPipeline.Stages.Results;

namespace RecordingPipeline.Reports.Presenters;

/// <summary>
/// An evoked recording gets no Poisson model, but scripts count on that model's columns and tables. They stay, empty.
/// </summary>
internal sealed class NoRatePresenter : Presenter<ReleaseResult>
{
    protected override Section? Present(ReleaseResult result, Analysis analysis, Timeline timeline)
    {
        if (analysis.Results.Any(other => other is InputResult or CompareResult or FitResult))
        {
            return null;
        }

        Column Missing(string name, string unit) => new ComputedColumn(name, unit, analysis.Grid.Count, _ => double.NaN);
        return new Section("no-rate", "")
        {
            TimeCourse =
            [
                .. Enumerable.Range(1, 4).Select(ResultTable.Cumulant)
                    .Select(each => Missing("predicted_" + each.Name, each.Unit)),
                .. analysis.Neuron.Synapses.SelectMany(synapse => InputPresenter.EmptyColumns(synapse.Name, analysis.Grid.Count)),
            ],
            Tables =
            [
                Empty("autocorrelation", ("time_s", "s"), ("lag_s", "s"), ("autocorrelation", ""),
                    ("predicted_autocorrelation", "")),
                Empty("density", ("time_s", "s"), ("vm_mV", "mV"), ("density_per_mV", "1/mV"), ("gaussian_per_mV", "1/mV"),
                    ("edgeworth3_per_mV", "1/mV"), ("edgeworth4_per_mV", "1/mV")),
                Empty("spectrum", ("frequency_Hz", "Hz"), ("power_nS2_per_Hz", "nS^2/Hz"), ("fitted_power_nS2_per_Hz", "nS^2/Hz"),
                    ("noise_power_nS2_per_Hz", "nS^2/Hz")),
            ],
        };
    }

    private static ResultTable Empty(string kind, params (string Name, string Unit)[] columns) =>
        columns.Aggregate(new ResultTable(kind), (table, column) => table.Add(column.Name, column.Unit, Array.Empty<double>()));
}
