using ArchUnitNET.Domain;
using ArchUnitNET.Domain.Dependencies;
using ArchUnitNET.Loader;
using RecordingPipeline.Analytics;
using RecordingPipeline.Ingest;
using RecordingPipeline.Runner.Configuration;
using RecordingPipeline.Stages.Pipeline;

namespace RecordingPipeline.Runner.Tests;

/// <summary>The boundaries that docs/architecture.md describes. A failure lists each use that crosses one.</summary>
public sealed class ArchitectureTests
{
    private const string Root = "RecordingPipeline.";

    private static readonly string[] SharedByStages = ["Pipeline", "Results", "Settings", "Assembling"];
    private static readonly string[] Transcendental = ["Exp", "Log", "Sqrt", "Pow", "Hypot"];

    private static readonly Architecture Code = new ArchLoader()
        .LoadAssemblies(
            typeof(Recording).Assembly, typeof(AnalysisException).Assembly, typeof(Stage).Assembly, typeof(Pipeline).Assembly,
            typeof(PipelineFile).Assembly)
        .Build();

    [Fact]
    public void Ingest_and_Analytics_use_nothing_else_of_ours()
    {
        AssertNone("Ingest", use => IsOurs(use.Target) && !IsIn(use.Target, "Ingest"));
        AssertNone("Analytics", use => IsOurs(use.Target) && !IsIn(use.Target, "Analytics"));
    }

    [Fact]
    public void Only_Ingest_knows_a_format()
    {
        bool IsOfAFormat(ITypeDependency use) =>
            IsIn(use.Target, "Ingest") && FolderIn(use.Target, "Ingest") is not (null or "Files" or "Signals");

        Array.ForEach(["Stages", "Reports", "Runner"], project => AssertNone(project, IsOfAFormat));
        AssertSome("Ingest", IsOfAFormat);
    }

    [Fact]
    public void A_stage_uses_only_the_results_of_other_stages()
    {
        bool IsOfAnother(ITypeDependency use) =>
            StageOf(use.Target) is { } other && StageOf(use.Origin) is { } own && other != own;

        AssertNone("Stages", use => IsOfAnother(use) && !IsPlainData(use.Target));
        AssertSome("Stages", IsOfAnother);
    }

    [Fact]
    public void What_the_stages_share_knows_no_stage_and_only_the_plan_knows_them_all()
    {
        Array.ForEach(SharedByStages, folder => AssertNone($"Stages.{folder}", use => StageOf(use.Target) is not null));
        AssertNone("Stages", use => IsIn(use.Target, "Stages.Planning") && !IsIn(use.Origin, "Stages.Planning"));
    }

    [Fact]
    public void Stages_do_no_numerics()
    {
        AssertNone("Stages", IsNumerics);
        AssertSome("Analytics", IsNumerics);
    }

    [Fact]
    public void Only_presenters_know_a_stage_and_only_by_its_result()
    {
        AssertNone("Reports", use => StageOf(use.Target) is not null && !IsIn(use.Origin, "Reports.Presenters"));
        AssertNone("Reports.Presenters", use => StageOf(use.Target) is not null && !IsPlainData(use.Target));
        AssertSome("Reports.Presenters", use => StageOf(use.Target) is not null);
    }

    [Fact]
    public void Rendering_knows_no_presenter() => Array.ForEach(
        ["Sections", "Figures", "Pages", "Tables", "Summaries", "Prose"],
        folder => AssertNone($"Reports.{folder}", use => IsIn(use.Target, "Reports.Presenters")));

    [Fact]
    public void Reports_and_Runner_do_not_reach_into_Fitting()
    {
        bool Reaches(ITypeDependency use) => IsIn(use.Target, "Analytics.Fitting") && !IsPlainData(use.Target);

        AssertNone("Reports", Reaches);
        AssertNone("Runner", use => IsIn(use.Target, "Analytics.Fitting"));
        AssertSome("Stages", Reaches);
    }

    private static void AssertNone(string part, Func<ITypeDependency, bool> crosses)
    {
        string[] uses = [.. UsesBy(part).Where(crosses).Select(use => $"{use.Origin.FullName} -> {NameOf(use)}").Distinct()];
        Assert.True(uses.Length == 0, string.Join('\n', uses));
    }

    /// <summary>A rule that matches nothing even where such uses are allowed would pass whatever the code did.</summary>
    private static void AssertSome(string part, Func<ITypeDependency, bool> matches) =>
        Assert.Contains(UsesBy(part), use => matches(use));

    private static IEnumerable<ITypeDependency> UsesBy(string part)
    {
        IType[] types = [.. Code.Types.Where(type => IsIn(type, part))];
        Assert.NotEmpty(types);

        // The loader takes type parameters of the same name in different types for one.
        return types.SelectMany(type => type.Dependencies).Where(use => use.Target is not GenericParameter);
    }

    private static string NameOf(ITypeDependency use) =>
        use is MethodCallDependency call ? call.TargetMember.FullName : use.Target.FullName;

    private static bool IsOurs(IType type) => type.FullName.StartsWith(Root, StringComparison.Ordinal);

    private static bool IsIn(IType type, string part) => type.FullName.StartsWith($"{Root}{part}.", StringComparison.Ordinal);

    private static string? FolderIn(IType type, string project) =>
        IsIn(type, project) ? type.Namespace.FullName.Split('.').ElementAtOrDefault(2) : null;

    /// <summary>The folder of the stage that a type belongs to. Null for any other type.</summary>
    private static string? StageOf(IType type) =>
        FolderIn(type, "Stages") is { } folder && folder != "Planning" && !SharedByStages.Contains(folder) ? folder : null;

    private static bool IsPlainData(IType type) => type is ArchUnitNET.Domain.Enum or Struct
        || (type is Class { IsRecord: true } record
            && !record.InheritedClasses.Any(parent => parent.FullName == typeof(Stage).FullName));

    private static bool IsNumerics(ITypeDependency use) =>
        use.Target.FullName.StartsWith("MathNet.", StringComparison.Ordinal)
        || use.Target.FullName.StartsWith("System.Numerics.Tensors.", StringComparison.Ordinal)
        || (use is MethodCallDependency { Target.FullName: "System.Math" or "System.MathF" or "System.Double" } call
            && Transcendental.Contains(call.TargetMember.Name.Split('(')[0]));
}
