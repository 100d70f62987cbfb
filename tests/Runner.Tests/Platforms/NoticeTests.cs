using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace RecordingPipeline.Runner.Tests.Platforms;

public sealed class NoticeTests
{
    [Fact]
    public void The_notices_name_every_package_that_the_tool_bundles()
    {
        JsonNode dependencies = JsonNode.Parse(File.ReadAllBytes(Path.ChangeExtension(Tool.Assembly, "deps.json")))!;
        string[] named = Regex.Split(File.ReadAllText(Checkout.PathOf("THIRD-PARTY-NOTICES.txt")), @"[\s,]+");

        string[] bundled =
        [
            .. dependencies["libraries"]!.AsObject()
                .Where(library => (string?)library.Value!["type"] == "package").Select(library => library.Key.Split('/')[0]),
        ];

        Assert.Contains("PureHDF", bundled);
        Assert.All(bundled, package => Assert.Contains(named, name =>
            name == package || (name is [.., '.', '*'] && package.StartsWith(name[..^1], StringComparison.Ordinal))));
    }
}
