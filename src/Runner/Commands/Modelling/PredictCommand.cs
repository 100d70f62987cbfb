using System.CommandLine;
using RecordingPipeline.Analytics.Model;
using RecordingPipeline.Analytics.Theory;
using RecordingPipeline.Reports.Tables;
using RecordingPipeline.Runner.Commands.Plumbing;
using RecordingPipeline.Runner.Configuration;
using RecordingPipeline.Stages.Settings;
using static System.FormattableString;

namespace RecordingPipeline.Runner.Commands.Modelling;

internal sealed class PredictCommand : ModelCommand
{
    private const double MostRows = 1e8;

    private readonly QuantityOption step =
        new("--step", "Time between rows. It does not affect accuracy. Default: 1ms.", Dimension.Time) { Positive = true };

    private readonly Option<string> method = new("--method")
    {
        Description = "Default: exact. Simulation covers any model, and adds sampling errors. The others are the paper's.",
    };

    private readonly Option<int?> trials =
        new("--trials") { Description = "Trials for --method simulation. Default: 100000.", HelpName = "N" };
    private readonly Option<long?> seed = new("--seed") { Description = "For --method simulation. Default: 0.", HelpName = "S" };

    private readonly QuantityOption threshold = new(
        "--threshold", "Add the rate of upward crossings of this potential, and the probability of having reached it.",
        Dimension.Voltage);

    private readonly Option<int?> order = new("--order")
    {
        Description = "The highest cumulant, up to 7. Default: 4, or as many as the method has.",
        HelpName = "N",
    };

    private readonly QuantityOption tolerance = new(
        "--tolerance", "Numerical error relative to each column's peak. Default: 1e-6; 1e-4 for quadrature, cme1 and cme2.",
        Dimension.None);

    private readonly QuantityOption covarianceFrom =
        new("--covariance-from", "Add the covariance and correlation of Vm with Vm at this earlier time.", Dimension.Time);

    private readonly Option<bool> conductance =
        new("--conductance") { Description = "Add the same statistics of each synapse's conductance." };

    private readonly Option<string> density = new("--density")
    {
        Description = "Also write the Gaussian and Edgeworth densities of Vm, as .arrow or .csv.",
        HelpName = "FILE",
    };

    private readonly QuantityOption densityAt =
        new("--density-at", "The time of those densities. Default: the end.", Dimension.Time) { Minimum = 0 };

    private readonly Option<string> spectrum = new("--spectrum")
    {
        Description = "Also write the stationary power spectrum, as .arrow or .csv. Rates and current must be constant.",
        HelpName = "FILE",
    };

    public PredictCommand()
        : base("predict", "Predict the cumulants of the membrane potential under a model.", "The table, .arrow or .csv.")
    {
        method.AcceptOnlyFromAmong([.. Enum.GetNames<PredictionMethod>().Select(name => name.ToLowerInvariant())]);
        Option[] options =
            [step, method, trials, seed, order, tolerance, covarianceFrom, threshold, conductance, density, densityAt, spectrum];
        Array.ForEach(options, Add);
    }

    protected override ExitStatus Run(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
    {
        string? PathIn(Option<string> option) => PathOf(arguments, option, ".arrow", ".csv");
        (string path, string? densityPath, string? spectrumPath) = (PathIn(Output)!, PathIn(density), PathIn(spectrum));
        NeuronModel model = LoadModel(arguments, terminal, path, densityPath, spectrumPath);
        TimeGrid times = TimesOf(arguments);
        PredictionOptions options = OptionsOf(arguments);
        CheckUsage(() => options.Validate(times));
        double? thresholdMv = arguments.GetValue(threshold);
        if (thresholdMv is not null)
        {
            CheckUsage(options.ValidateForThreshold);
        }

        bool isSimulated = options.Method == PredictionMethod.Simulation;
        string? mistake =
            densityPath is null && arguments.GetValue(densityAt) is not null ? "--density-at needs --density, the file to write."
            : densityPath is not null && options.ResolvedOrder < 2 ? "--density needs order 2 or more."
            : spectrumPath is not null && !model.HasConstantInput ? "--spectrum needs constant rates and a constant current."
            : !isSimulated && (arguments.GetValue(trials) ?? arguments.GetValue(seed)) is not null
                ? "--trials and --seed need --method simulation."
            : isSimulated && options.Tolerance is not null ? "--method simulation takes no --tolerance: --trials sets its error."
            : null;
        if (mistake is not null)
        {
            throw new SettingsException(mistake);
        }

        // Nothing is written until all of it has been worked out.
        Prediction prediction = Predictor.Cumulants(model, times, options, cancellation);
        FirstPassage? passage =
            thresholdMv is double levelMv ? Predictor.FirstPassage(model, times, levelMv, options, cancellation) : null;
        var tables = new PredictionTables(model, options, terminal.Error, cancellation);
        List<(ResultTable Table, string Path)> files =
            [(tables.TimeCourse(prediction, passage, arguments.GetValue(conductance)), path)];
        if (densityPath is not null)
        {
            files.Add((tables.Density(arguments.GetValue(densityAt) ?? times.EndMs), densityPath));
        }

        if (spectrumPath is not null)
        {
            files.Add((tables.Spectrum(), spectrumPath));
        }

        prediction.Warnings.Concat(passage?.Warnings ?? []).ToList()
            .ForEach(warning => terminal.Error.WriteLine($"warning: {warning}"));
        files.ForEach(file => Write(file.Table, file.Path, terminal));
        terminal.Output.WriteLine(isSimulated
            ? Invariant($"From {options.Trials:N0} simulated trials. Columns with _se in their name hold standard errors.")
            : Invariant($"Estimated numerical error: {prediction.EstimatedError:0.#e0} of each cumulant's peak."));
        return ExitStatus.Done;
    }

    private TimeGrid TimesOf(ParseResult arguments)
    {
        double stepMs = arguments.GetValue(step) ?? 1;
        double steps = Math.Floor(arguments.GetValue(Duration)!.Value / stepMs * (1 + 1e-12));
        return steps is >= 1 and <= MostRows
            ? new TimeGrid(0, stepMs, (int)steps + 1)
            : throw new SettingsException("--duration must be from 1 to 100 million times --step.");
    }

    private PredictionOptions OptionsOf(ParseResult arguments) => new()
    {
        Method = Enum.Parse<PredictionMethod>(arguments.GetValue(method) ?? "exact", ignoreCase: true),
        Order = arguments.GetValue(order),
        Start = StartOf(arguments),
        Trials = arguments.GetValue(trials) ?? new PredictionOptions().Trials,
        Seed = arguments.GetValue(seed) ?? 0,
        Tolerance = arguments.GetValue(tolerance),
        CovarianceFromMs = arguments.GetValue(covarianceFrom) is double referenceMs ? [referenceMs] : [],
    };
}
