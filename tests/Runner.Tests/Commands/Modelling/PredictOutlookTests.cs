namespace RecordingPipeline.Runner.Tests.Commands.Modelling;

/// <summary>Thresholds, shared input and synchrony, from the model file to the table.</summary>
public sealed class PredictOutlookTests : IDisposable
{
    private const string Pair = "synapses: [{rate: 100 Hz}, {name: i, reversal_potential: -80 mV, rate: 0 Hz}]";

    private readonly ScratchFolder folder = new();

    private string Output => folder.PathOf("out.csv");

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("alpha-4nS", "--threshold -44mV", 0.01)]
    [InlineData("alpha-16nS", "--threshold -22mV", 0.01)]
    [InlineData("alpha-16nS", "--threshold -22mV --method simulation --trials 10000 --step 1ms", 0.02)]
    public void The_first_passage_probability_is_that_counted_in_the_reference(string name, string options, double tolerance)
    {
        ToolResult result = Predict(Checkout.PathOf($"tests/reference/passage/{name}.yaml"), options);

        Assert.DoesNotContain("warning", result.Error, StringComparison.Ordinal);
        Assert.Equal(
            CsvColumns.Read(Checkout.PathOf($"tests/reference/passage/{name}.expected.csv"))["first_passage_probability"],
            CsvColumns.Read(Output)["first_passage_probability"],
            (expected, actual) => Math.Abs(expected - actual) <= tolerance);
    }

    [Fact]
    public void Simulation_gives_each_statistic_a_standard_error()
    {
        Predict(Model(Pair), "--method simulation --trials 400 --order 2 --covariance-from 50ms --threshold -56mV");

        var table = CsvColumns.Read(Output);
        Assert.Equal(
            ["crossing_rate_se_Hz", "first_passage_probability_se", "vm_cov_se_mV2", "vm_k2_se_mV2", "vm_mean_se_mV"],
            table.Keys.Where(name => name.Contains("_se", StringComparison.Ordinal)).Order(StringComparer.Ordinal));
        Assert.Equal(Math.Sqrt(table["vm_k2_mV2"][100] / 400), table["vm_mean_se_mV"][100], 1e-9);
    }

    // An event of 4 nS has an area of 10 nS ms, and the integral of its square is 10 nS^2 ms.
    [Theory]
    [InlineData(Pair + ", shared_input: [{synapses: [i, excitatory], rate: 200 Hz}]", 3, 3)]
    [InlineData("synapses: [{rate: 100 Hz, synchrony: 2}]", 2, 6)]
    [InlineData("synapses: [{rate: 100 Hz, synchrony: {mean: 2, law: fixed}}]", 2, 4)]
    [InlineData("synapses: [{rate: 100 Hz, synchrony: {probabilities: [0.5, 0, 0.5]}, amplitude_cv: 1}]", 2, 7)]
    public void The_conductance_counts_shared_and_synchronous_events(string model, double meanNs, double varianceNs2)
    {
        Predict(Model(model), "--stationary --order 2 --conductance --tolerance 1e-2");

        Assert.Equal(meanNs, CsvColumns.Read(Output)["excitatory_conductance_nS"][0], 1e-5);
        Assert.Equal(varianceNs2, CsvColumns.Read(Output)["excitatory_conductance_k2_nS2"][0], 1e-5);
    }

    [Fact]
    public void The_true_rate_of_a_simulation_includes_shared_events()
    {
        string model = Model(Pair + ", shared_input: [{synapses: [i, excitatory], rate: 200 Hz}]");

        Tool.Run(["simulate", model, "--duration", "10ms", "--output", folder.PathOf("s.arrow")]);

        var truth = CsvColumns.Read(folder.PathOf("s.truth.csv"));
        Assert.Equal(
            (300, 200, 200), (truth["excitatory_rate_Hz"][0], truth["i_rate_Hz"][0], truth["shared_input.0_rate_Hz"][0]));
    }

    [Theory]
    [InlineData(Pair + ", shared_input: [{synapses: [i, ampa], rate: 1 Hz}]", "exact", "No synapse is named 'ampa'")]
    [InlineData(Pair + ", shared_input: [{synapses: [i], rate: 1 Hz}]", "exact", "two types of synapse or more")]
    [InlineData(Pair + ", shared_input: [{synapses: [i, excitatory], rate: -1 Hz}]", "exact", "cannot be negative")]
    [InlineData(Pair + ", shared_input: [{synapses: [i, excitatory], rate: 1 Hz}]", "cme1", "shared_input")]
    [InlineData("synapses: [{rate: 1 Hz, size_law: lognormal, amplitude_cv: 1}]", "quadrature", "size_law")]
    [InlineData("synapses: [{rate: 1 Hz, size_law: table}]", "exact", "needs a size_table")]
    [InlineData("synapses: [{rate: 1 Hz, synchrony: {probabilities: [0.5, 0.2]}}]", "exact", "add up to 1")]
    [InlineData("synapses: [{rate: 1 Hz, synchrony: {law: poisson}}]", "exact", "Give either a mean")]
    public void A_faulty_model_or_one_beyond_the_method_is_refused_by_name(string model, string method, string explanation)
    {
        ToolResult result = Predict(Model(model), $"--method {method}");

        Assert.NotEqual(0, result.ExitCode);
        Assert.Contains(explanation, result.Error, StringComparison.Ordinal);
        Assert.False(File.Exists(Output));
    }

    private string Model(string keys) => folder.Write("model.yaml", $"model: {{{keys}}}\n");

    private ToolResult Predict(string model, string options) =>
        Tool.Run(["predict", model, "--duration", "100ms", "--output", Output, .. options.Split(' ')]);
}
