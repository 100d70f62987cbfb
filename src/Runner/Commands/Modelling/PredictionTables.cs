using RecordingPipeline.Analytics;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Theory;
using RecordingPipeline.Reports.Tables;
using static System.FormattableString;

namespace RecordingPipeline.Runner.Commands.Modelling;

/// <summary>The tables that <c>predict</c> writes.</summary>
internal sealed class PredictionTables(
    NeuronModel model, PredictionOptions options, TextWriter log, CancellationToken cancellation)
{
    public ResultTable TimeCourse(Prediction prediction, FirstPassage? passage, bool withConductances)
    {
        TimeGrid times = prediction.Times;
        ResultTable table = new ResultTable("prediction").AddTime(times).AddCumulants(prediction.Columns);
        Autocovariance? curve = prediction.Autocovariances.SingleOrDefault();
        double[] FromReference(IEnumerable<double> values) => [.. Enumerable.Repeat(double.NaN, curve!.FirstIndex), .. values];
        if (curve is not null)
        {
            table.Add("vm_cov_mV2", "mV^2", FromReference(curve.CovarianceMv2))
                .Add("vm_autocorrelation", "", FromReference(curve.Correlation));
        }

        if (passage is not null)
        {
            table.Add("crossing_rate_Hz", "Hz", passage.CrossingRateHz).Add("first_passage_probability", "", passage.Probability);
        }

        void AddErrors(string name, string unit, double[]? errors) => _ = errors is null ? table : table.Add(name, unit, errors);
        for (int order = 1; order <= prediction.Order; order++)
        {
            (string name, string unit) = ResultTable.Cumulant(order);
            AddErrors(name.Replace("_mV", "_se_mV", StringComparison.Ordinal), unit, prediction.SamplingError(order));
        }

        AddErrors("vm_cov_se_mV2", "mV^2", curve?.SamplingErrorMv2 is { } spread ? FromReference(spread) : null);
        AddErrors("crossing_rate_se_Hz", "Hz", passage?.CrossingRateErrorHz);
        AddErrors("first_passage_probability_se", "", passage?.ProbabilityError);
        foreach (Synapse synapse in withConductances ? model.Synapses : [])
        {
            string name = $"{synapse.Name}_conductance";

            // Independent streams of events add their cumulants.
            Synapse[] parts = [.. model.RatesHzOf(synapse).Select(rateHz => synapse with { RateHz = rateHz })];
            for (int order = 1; order <= prediction.Order; order++)
            {
                table.Add(
                    order == 1 ? $"{name}_nS" : $"{name}_k{order}_nS{order}",
                    order == 1 ? "nS" : $"nS^{order}",
                    parts.Select(part => Campbell.Cumulant(part, order, times, options.Start, cancellation))
                        .Aggregate((sum, part) => [.. sum.Zip(part, (first, second) => first + second)]));
            }

            if (curve is not null)
            {
                table.Add($"{name}_cov_nS2", "nS^2", FromReference(Enumerable.Range(0, curve.Times.Count).Select(index =>
                    parts.Sum(part =>
                        Campbell.JointCumulant(part, [curve.ReferenceMs, curve.Times[index]], times.StartMs, options.Start)))));
            }
        }

        return table;
    }

    /// <summary>Each density that the order allows, over 6 standard deviations on both sides of the mean.</summary>
    public ResultTable Density(double timeMs)
    {
        TimeGrid times = timeMs > 0 ? new(0, timeMs, 2) : new(0, 1, 1);
        PredictionOptions upToFour = options with { Order = Math.Min(4, options.ResolvedOrder), CovarianceFromMs = [] };
        double[] cumulants = Predictor.Cumulants(model, times, upToFour, cancellation).CumulantsAt(times.Count - 1);
        if (cumulants[1] < 1e-18)
        {
            throw new AnalysisException(
                Invariant($"At {timeMs} ms the potential does not vary between trials, so it has no density."),
                "Choose a time after the input has begun.");
        }

        double[] potentialsMv =
            [.. Enumerable.Range(-300, 601).Select(index => cumulants[0] + 0.02 * index * Math.Sqrt(cumulants[1]))];
        ResultTable table = new ResultTable("predicted_density")
            .AddConstant("time_s", "s", potentialsMv.Length, ResultTable.Seconds(timeMs)).Add("vm_mV", "mV", potentialsMv);
        for (int order = 2; order <= cumulants.Length; order++)
        {
            var density = new EdgeworthDensity(cumulants, order);
            double[] values = Array.ConvertAll(potentialsMv, density.At);
            table.Add(order == 2 ? "gaussian_per_mV" : $"edgeworth{order}_per_mV", "1/mV", values);
            if (density.NegativeSpansMv() is { Count: > 0 } spans)
            {
                string where =
                    string.Join(" and ", spans.Select(span => Invariant($"from {span.FromMv:G4} to {span.ToMv:G4} mV")));
                log.WriteLine(Invariant($"warning: The Edgeworth series of order {order} is negative {where}, ")
                    + Invariant($"by an area of {density.NegativeMass:G2}. It is no density there."));
            }
        }

        return table;
    }

    /// <summary>At 0, and at 40 frequencies a decade from 0.1 Hz to 10 kHz.</summary>
    public ResultTable Spectrum()
    {
        double[] frequenciesHz = [0, .. Enumerable.Range(-40, 201).Select(index => Math.Pow(10, index / 40.0))];
        (double[] power, double[]? errors) = options.Method == PredictionMethod.Simulation
            ? Predictor.SimulatedSpectrum(model, frequenciesHz, options, cancellation)
            : (Predictor.Spectrum(model, frequenciesHz, new() { Tolerance = options.Tolerance }, cancellation), null!);
        ResultTable table = new ResultTable("predicted_spectrum").Add("frequency_Hz", "Hz", frequenciesHz)
            .Add("power_mV2_per_Hz", "mV^2/Hz", power);
        return errors is null ? table : table.Add("power_se_mV2_per_Hz", "mV^2/Hz", errors);
    }
}
